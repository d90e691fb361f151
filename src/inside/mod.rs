//! What a dirty mesh encloses, as a closed mesh that any method can fill by its winding number.
//!
//! The faces are sorted into `parts`. A sound part keeps its faces, with caps on its `holes`, and is a
//! solid or one of the `cavities`. The `loose` ones are replaced by the surface of the `cells` that
//! they enclose. Nothing depends on the grid, or on the order of the faces. `docs/geometry.md` gives
//! the rule.

mod additions;
mod bands;
mod below;
mod boxed;
mod cavities;
mod cells;
mod check;
mod defects;
mod draft;
mod frame;
mod hints;
mod holes;
mod loose;
mod measure;
mod parts;
mod probe;
mod random;
mod rays;
mod repair;
mod rooms;
mod samples;
mod sets;
mod shattered;
mod space;
#[cfg(test)]
mod tests;

use self::cells::Wishes;
pub(crate) use self::check::looks_clean;
pub use self::defects::Defects;
use self::draft::Draft;
pub(crate) use self::hints::Hint;
use self::loose::Clusters;
use self::parts::Parts;
pub(crate) use self::probe::share_lost_to_parity;
pub use self::repair::Repair;
use self::space::Space;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::mesh::merge::first_at_each_position;
use crate::mesh::{Mesh, UpAxis};

/// The most memory that sorting the faces into parts takes, with the mesh that comes of it.
const BYTES_PER_TRIANGLE: u64 = 200;

/// How open surfaces are closed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Closing {
    /// Where they nearly close themselves.
    Holes {
        fill_voids: bool,
    },
    /// Straight down, to this height or the mesh's lowest.
    Below {
        floor: f64,
    },
    Box,
}

#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    pub closing: Closing,
    pub up: UpAxis,
    /// False for a method that counts by parity.
    pub may_overlap: bool,
    pub progress: &'a Progress,
    /// Fails if this many more bytes would not fit.
    pub check_memory: &'a (dyn Fn(u64) -> Result<()> + Sync),
}

/// What a user may need to be told.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Doubts {
    /// The share of the solid's surface that the mesh does not have.
    pub invented: f64,
    pub has_loose_faces: bool,
    /// With the share of the mesh's area that it is about.
    pub hint: Option<(Hint, f64)>,
}

pub(crate) struct Answer {
    /// Without colours. `None` if the mesh itself will do.
    pub repaired: Option<(Mesh, Repair)>,
    pub doubts: Doubts,
}

pub(crate) fn enclose(mesh: &Mesh, question: Question) -> Result<Answer> {
    (question.check_memory)(BYTES_PER_TRIANGLE * mesh.triangles().len() as u64)?;
    enclose_merged(mesh, first_at_each_position(mesh.vertices()), question)
}

fn enclose_merged(mesh: &Mesh, first_at: Vec<u32>, question: Question) -> Result<Answer> {
    let Question { closing, up, may_overlap, progress, check_memory } = question;
    let space = Space::new(mesh);
    let mut parts = Parts::of(space, first_at, progress)?;
    let (mut repair, mut doubts) = (Repair::default(), Doubts::default());
    let (mut found_area, mut invented_area) = (0.0, 0.0);
    let draft = match closing {
        Closing::Holes { fill_voids } => {
            rooms::loosen_their_walls(&mut parts);
            doubts.hint = hints::find(&parts, up);
            let mut draft = Draft::new(parts);
            if !fill_voids {
                cavities::find(&mut draft);
            }
            let (clusters, wishes) =
                (Clusters::of(&mut draft, fill_voids), Wishes { fill_voids, may_overlap });
            for skin in clusters.enclose(&draft, wishes, progress, check_memory)? {
                (found_area, invented_area) =
                    (found_area + skin.found_area, invented_area + skin.invented_area);
                repair.closed_holes += skin.holes;
                draft.built.extend((!skin.surface.triangles.is_empty()).then_some(skin.surface));
            }
            // Terrain is a sheet, and what was filled is none.
            let loose_area: f64 = draft
                .parts
                .list
                .iter()
                .filter(|part| part.is_loose())
                .map(|part| part.measure.area)
                .sum();
            doubts.hint.take_if(|(hint, _)| {
                matches!(hint, Hint::Terrain(_)) && found_area > 0.4 * loose_area
            });
            if !fill_voids && !draft.built.is_empty() {
                cavities::find(&mut draft);
            }
            draft
        }
        Closing::Below { floor } => {
            below::close(
                &mut parts,
                up.index(),
                space.scale([floor; 3])[up.index()].clamp(-1e6, 0.0),
            );
            let mut draft = Draft::new(parts);
            cavities::find(&mut draft);
            draft
        }
        Closing::Box => {
            let draft;
            (draft, repair.closed_holes) = boxed::close(parts);
            draft
        }
    };
    progress.check()?;

    for part in draft.parts.list.iter().filter(|part| part.is_sound) {
        (found_area, invented_area) =
            (found_area + part.measure.area, invented_area + part.hole_area() + part.small_area);
    }
    doubts.has_loose_faces = draft.parts.list.iter().any(|part| part.is_loose());
    doubts.invented = invented_area / (found_area + invented_area).max(f64::MIN_POSITIVE);
    Ok(Answer { repaired: draft.finish(&mut repair).map(|mesh| (mesh, repair)), doubts })
}
