//! What the solid and the surface `fast` variants share: a pass over the triangles that sorts them
//! into towers, then a pass over the towers.
//!
//! On Vulkan the device does the exact tests, and appends what it finds to a list whose size is
//! bounded beforehand. The host builds the octree from that list as the native path does.

mod binned;
mod piece_pass;
pub(crate) mod solid;
pub(crate) mod surface;
mod triangle_pass;

use bytemuck::{Pod, Zeroable};

use self::binned::{Binned, bin_triangles};
use crate::base::error::Result;
use crate::base::profile::Profile;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tower::{Tower, TowerMap};
use crate::octree::{TowerBuilder, TowerTree};
use crate::vulkan::{Gpu, Recorder, Shader};

/// The most bytes of records in one batch. More would save few submissions and cost cache.
const BATCH_BYTES: usize = 16 << 20;

/// A box under part of one triangle, in units that the method chooses. It yields at most a record
/// for each unit, which bounds a thread's work and the size of the output whatever the mesh.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Piece {
    corners: [[i32; 3]; 3],
    /// For each axis, the start and the size.
    spans: [[u16; 2]; 3],
}

impl Piece {
    pub fn new(corners: [[i32; 3]; 3], spans: [std::ops::Range<i32>; 3]) -> Self {
        Self { corners, spans: spans.map(|span| [span.start as u16, span.len() as u16]) }
    }
}

/// A kind of voxelization, as the two passes on Vulkan need it. `shaders/methods/fast/` has
/// their bindings.
pub(crate) trait Passes: Sync {
    type Builder: TowerBuilder;
    /// What the first pass appends for a tiny triangle.
    type TinyRecord: Pod + Sync;
    /// What the second pass appends for a piece.
    type Record: Pod + Sync;

    /// The most records from one tiny triangle, and from one piece.
    const MOST_TINY_RECORDS: usize;
    const MOST_RECORDS: usize;
    /// Turns of a shader's inner loop for each record that it may yield.
    const STEPS_PER_RECORD: usize;
    /// The stage under which building towers is timed.
    const BUILD_STAGE: &'static str;

    fn mesh(&self) -> &SnappedMesh<'_>;
    fn builder(&self) -> &Self::Builder;
    fn tiny_shader(&self) -> &'static Shader;
    fn piece_shader(&self) -> &'static Shader;

    /// Puts records under their towers in `binned.found`.
    fn file(&self, records: &[Self::TinyRecord], binned: &mut Binned);
    /// Lists a triangle that is not tiny under its towers.
    fn defer(&self, index: u32, binned: &mut Binned);
    /// Appends the pieces of a triangle within a tower.
    fn cut(&self, index: u32, tower: Tower, pieces: &mut Vec<Piece>);
    /// Takes in a page of what [`Self::file`] filed.
    fn add_filed(page: &[u32], collector: &mut Collector<Self>);
    fn add_records(records: &[Self::Record], collector: &mut Collector<Self>);
}

type Collector<P> = <<P as Passes>::Builder as TowerBuilder>::Collector;

pub(crate) fn on_vulkan(
    gpu: &mut Gpu,
    passes: &impl Passes,
    profile: &mut Profile,
) -> Result<Vec<TowerTree>> {
    gpu.run(profile, |recorder| {
        let binned = triangle_pass::run(recorder, passes)?;
        piece_pass::run(recorder, passes, &binned)
    })
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Push {
    reach: [u32; 3],
    count: u32,
    towers_per_row: u32,
}

impl Push {
    fn new(mesh: &SnappedMesh, count: usize) -> Self {
        Self {
            reach: mesh.reach,
            count: count as u32,
            towers_per_row: TowerMap::covering(mesh.reach).width,
        }
    }
}

/// How many values of type `T` a batch may have: at least `least`, so that a limit too low for any
/// progress fails in the allocation, with its message.
fn batch_capacity<T>(recorder: &Recorder, least: usize) -> usize {
    ((4 * recorder.limits().buffer_words()).min(BATCH_BYTES) / size_of::<T>()).max(least)
}
