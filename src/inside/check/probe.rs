//! A quick look into a closed mesh, along some 2,000 columns.

use std::ops::Range;

use glam::{DVec2, DVec3, Vec3Swizzles};
use rayon::prelude::*;

use super::fetching;
use crate::base::simd::three;
use crate::inside::rays::crossing;
use crate::inside::space::Space;
use crate::mesh::Mesh;

/// Columns stand between the cells of a grid, whose numbers along x and y have this many bits.
pub(super) const CELL_BITS: u32 = 6;
const SIDE: usize = 1 << CELL_BITS;
/// Along each axis. A part narrower than their spacing may go unseen, and each costs a few cache misses.
const COLUMNS: f64 = 46.0;
/// The columns lean, so that they also pass through upright plates.
const SLANT: DVec2 = DVec2::new(0.311, 0.227);
/// Crossings nearer than this are of surfaces that lie on each other.
const COINCIDENT: f32 = 1e-6;
/// Long triangles would make the probe as costly as voxelizing, so it then takes fewer columns.
const LEAST_ROWS: usize = 1 << 16;

#[derive(Clone, Copy)]
pub(super) struct Probe<'a> {
    space: Space<'a>,
    scale: DVec2,
}

/// Sums along all columns.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Findings {
    /// The lengths with a winding number above 0, below 0, and even but not 0.
    pub positive: f64,
    pub negative: f64,
    pub even: f64,
    pub crossings: usize,
    /// Crossings that the next cancels at once, with air on both sides.
    pub cancelled: usize,
}

impl Findings {
    pub fn share_even(self) -> f64 {
        self.even / (self.positive + self.negative).max(f64::MIN_POSITIVE)
    }
}

impl<'a> Probe<'a> {
    pub fn new(space: Space<'a>) -> Self {
        Self {
            space,
            scale: COLUMNS
                / (space.extent().xy() + SLANT * space.extent().z).max(DVec2::splat(1e-12)),
        }
    }

    /// With the columns at whole numbers, where no round coordinate lies.
    #[inline(always)]
    fn place(&self, point: DVec3) -> DVec3 {
        ((point.xy() + SLANT * point.z) * self.scale + DVec2::new(0.413_7, 0.592_3)).extend(point.z)
    }

    /// A position's cell: x in the upper bits, and y in the lower.
    #[inline(always)]
    pub fn cell(&self, position: [f64; 3]) -> u32 {
        // Adding this leaves the nearest whole number in the low bits, which is quicker than a cast.
        const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
        let place = self.place(self.space.scale(position)).xy() - 0.5 + ROUNDER;
        (place.x.to_bits() as u32 % SIDE as u32) << CELL_BITS
            | (place.y.to_bits() as u32 % SIDE as u32)
    }

    /// `triangles` must hold all that span more than one cell along both x and y, and `rows` is the
    /// sum of their [`rows_between`].
    pub fn run(&self, triangles: &[[u32; 3]], rows: usize) -> Findings {
        let place = |corners: [u32; 3]| three(|corner| self.place(self.space.at(corners[corner])));
        let between = |[a, b, c]: [DVec3; 3], axis: usize| {
            a[axis].min(b[axis]).min(c[axis]) as u32 + 1
                ..a[axis].max(b[axis]).max(c[axis]) as u32 + 1
        };
        let step = rows
            .div_ceil(LEAST_ROWS + self.space.mesh.triangles().len() / 4)
            .next_power_of_two()
            .min(SIDE / 8) as u32;
        let on_steps = |range: Range<u32>| {
            ((range.start + step - 1) & !(step - 1)..range.end).step_by(step as usize)
        };
        let cross = |portion: &[[u32; 3]]| {
            let mut found = Vec::with_capacity(portion.len());
            for corners in fetching(self.space.mesh, portion).map(place) {
                let columns = between(corners, 0);
                for y in on_steps(between(corners, 1)) {
                    let columns = if columns.len() > 2 {
                        columns_in_row(corners, y.into())
                    } else {
                        columns.clone()
                    };
                    for x in on_steps(columns) {
                        if let Some((height, sign)) =
                            crossing(corners, DVec2::new(x.into(), y.into()))
                        {
                            // No height is negative, so these sort by column and then by height.
                            let place = u64::from(y << CELL_BITS | x) << 32
                                | u64::from((height as f32).abs().to_bits());
                            found.push(place << 1 | u64::from(sign > 0));
                        }
                    }
                }
            }
            found
        };
        let mut crossings = triangles.par_chunks(1 << 11).map(cross).collect::<Vec<_>>().concat();
        crossings.par_sort_unstable();

        let mut findings = Findings { crossings: crossings.len(), ..Findings::default() };
        let height = |crossing: u64| f32::from_bits((crossing >> 1) as u32);
        for column in crossings.chunk_by(|a, b| a >> 33 == b >> 33) {
            let (mut winding, mut below) = (0, 0.0);
            for layers in column.chunk_by(|&a, &b| height(b) - height(a) < COINCIDENT) {
                let length = f64::from(height(layers[0]) - below);
                findings.positive += if winding > 0 { length } else { 0.0 };
                findings.negative += if winding < 0 { length } else { 0.0 };
                findings.even += if winding != 0 && winding % 2 == 0 { length } else { 0.0 };
                let change: i32 = layers.iter().map(|crossing| 1 - 2 * (crossing & 1) as i32).sum();
                findings.cancelled += if winding == 0 && change == 0 { layers.len() } else { 0 };
                (winding, below) = (winding + change, height(layers[0]));
            }
        }
        findings
    }
}

/// The columns of a row that may pass through a triangle.
#[inline(always)]
fn columns_in_row([a, b, c]: [DVec3; 3], y: f64) -> Range<u32> {
    let crossed =
        [(a, b), (b, c), (c, a)].into_iter().filter(|(from, to)| (from.y < y) != (to.y < y));
    let xs = crossed.map(|(from, to)| from.x + (to.x - from.x) * ((y - from.y) / (to.y - from.y)));
    let [low, high] = xs.fold([SIDE as f64, 0.0], |[low, high], x| [low.min(x), high.max(x)]);
    (low - 1e-9) as u32 + 1..(high + 1e-9) as u32 + 1
}

/// How many rows of columns a triangle spans, given its corners' cells.
#[inline(always)]
pub(super) fn rows_between(cells: [u32; 3]) -> usize {
    let [a, b, c] = three(|corner| cells[corner] % SIDE as u32);
    (a.max(b).max(c) - a.min(b).min(c)) as usize
}

/// The share of a closed mesh's solid that is empty by parity, since an even number of parts overlap there.
pub(crate) fn share_lost_to_parity(mesh: &Mesh) -> f64 {
    let probe = Probe::new(Space::new(mesh));
    let rows = |corners: &[u32; 3]| {
        rows_between(three(|corner| probe.cell(mesh.vertices()[corners[corner] as usize])))
    };
    probe.run(mesh.triangles(), mesh.triangles().par_iter().map(rows).sum()).share_even()
}
