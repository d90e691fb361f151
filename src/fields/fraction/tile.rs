//! From the sums in a tile's voxels to their fractions, down each column.

use glam::{DVec2, DVec3};

use super::Filling;
use super::columns::{Lines, Means};
use super::prisms::{Cell, Prisms, SHAFTS, TILE};
use crate::base::simd::{self, dispatch};
use crate::exact::solid::Rule;
use crate::fields::values::{Edit, leaf_code};
use crate::octree::block::set_bits;
use crate::octree::node::LEAF_SIDE;

/// Where no area faces both ways along an axis, the winding number rises or falls all the way through a
/// voxel, and its corners have the least and the greatest. This much can hide only a corner or a sliver.
const LEAST_OPPOSED: f32 = 0.05;
/// Sums of f32 are off by less than this share of their terms.
const NOISE: f32 = 2e-6;
/// An overlap smaller than this is taken off the exact prisms; with a larger one, the lines do better.
const SMALL_OVERLAP: f64 = 0.03;

/// The fractions of the voxels that the surface passes through.
#[derive(Default)]
pub(super) struct Fractions {
    /// Each leaf's code and voxels.
    leaves: Vec<(u64, u64)>,
    values: Vec<u32>,
}

impl Fractions {
    pub fn edits(&self) -> impl Iterator<Item = Edit<'_>> {
        let mut rest = &self.values[..];
        self.leaves.iter().map(move |&(code, bits)| {
            let values;
            (values, rest) = rest.split_at(bits.count_ones() as usize);
            Edit { code, bits, values }
        })
    }

    pub fn bytes(&self) -> u64 {
        (size_of_val(&*self.values) + size_of::<Edit>() * self.leaves.len()) as u64
    }
}

/// What is known of a column at the height that the sweep has come down to.
#[derive(Clone, Copy, Default)]
struct Front {
    /// The mean winding number.
    mean: f32,
    /// The sizes of the terms in that, added up.
    terms: f32,
    at_edges: [i16; 4],
    /// Of the last voxel with some surface.
    z: u32,
}

/// A voxel whose prisms may not give its fraction.
#[derive(Clone, Copy)]
struct Doubt {
    column: u32,
    z: u32,
    /// Among the values.
    index: usize,
    noise: f32,
    /// `None` if they mean nothing.
    by_prisms: Option<f32>,
}

/// A thread's memory.
#[derive(Default)]
pub(super) struct Sweep {
    pub prisms: Prisms,
    doubts: Vec<Doubt>,
    lines: Lines,
}

impl Sweep {
    /// `corner` is the tile's, and `triangle` gives those that the prisms came from.
    pub fn finish(
        &mut self,
        (corner, depth): ([u32; 2], u32),
        Filling { rule, is_closed }: Filling,
        triangle: impl Fn(u32) -> [DVec3; 3],
    ) -> Fractions {
        let (leaves, mut found) = (&self.prisms.leaves, Fractions::default());
        let mut order: Vec<_> = leaves.iter().collect();
        order.sort_unstable_by_key(|leaf| (leaf.place % SHAFTS, !leaf.place));
        found
            .values
            .reserve_exact(leaves.iter().map(|leaf| leaf.touched.count_ones() as usize).sum());
        for shaft in order.chunk_by(|a, b| a.place % SHAFTS == b.place % SHAFTS) {
            let (mut fronts, per_row) = ([Front::default(); 16], TILE / LEAF_SIDE);
            let [x, y] = [shaft[0].place % per_row, shaft[0].place % SHAFTS / per_row]
                .map(|c| c * LEAF_SIDE);
            for leaf in shaft {
                let floor = leaf.place / SHAFTS * LEAF_SIDE;
                let layers = (depth - floor).min(LEAF_SIDE);
                let bits = leaf.touched & u64::MAX.checked_shr(64 - 16 * layers).unwrap_or(0);
                let mut index = found.values.len() + bits.count_ones() as usize;
                found.values.resize(index, 0);
                for bit in set_bits(leaf.touched.reverse_bits()).map(|bit| 63 - bit as u32) {
                    let (front, z) = (&mut fronts[bit as usize % 16], floor + bit / 16);
                    let (mean, is_sure) = front.pass(&leaf.cells[bit as usize], z);
                    if z == depth {
                        continue;
                    }
                    index -= 1;
                    let share = share_of(mean.into(), rule) as f32;
                    let noise = NOISE * front.terms.min(2.0);
                    found.values[index] = rounded(share, noise);
                    if !(is_sure && is_closed) {
                        let column = (y + bit / 4 % 4) * TILE + x + bit % 4;
                        self.doubts.push(Doubt {
                            column,
                            z,
                            index,
                            noise,
                            by_prisms: is_closed.then_some(share),
                        });
                    }
                }
                if bits != 0 {
                    found.leaves.push((leaf_code([corner[0] + x, corner[1] + y, floor]), bits));
                }
            }
        }
        self.settle_doubts(&mut found.values, rule, triangle);
        found
    }

    fn settle_doubts(
        &mut self,
        values: &mut [u32],
        rule: Rule,
        triangle: impl Fn(u32) -> [DVec3; 3],
    ) {
        if self.doubts.is_empty() {
            return;
        }
        let (mut is_doubted, pairs) = ([false; (TILE * TILE) as usize], &mut self.prisms.pairs);
        self.doubts.iter().for_each(|doubt| is_doubted[doubt.column as usize] = true);
        self.doubts.sort_by_key(|doubt| doubt.column);
        pairs.retain(|pair| is_doubted[pair[0] as usize]);
        pairs.sort_unstable();
        let level = simd::level();
        let columns = self.doubts.chunk_by(|a, b| a.column == b.column);
        for (doubts, pairs) in columns.zip(pairs.chunk_by(|a, b| a[0] == b[0])) {
            let Doubt { column, z: lowest, .. } = doubts[doubts.len() - 1];
            let corner = DVec2::new((column % TILE).into(), (column / TILE).into());
            let triangles = pairs.iter().map(|pair| triangle(pair[1]));
            let above = triangles
                .filter(|corners| corners.iter().any(|corner| corner.z > f64::from(lowest)));
            dispatch!(level, simd => for corners in above {
                self.lines.add(simd, corner, corners);
            });
            let mut voxels: Vec<_> =
                doubts.iter().map(|doubt| (doubt.z, Means::default())).collect();
            self.lines.measure(rule, &mut voxels);
            for (doubt, (_, Means { winding, inside })) in doubts.iter().zip(voxels) {
                // Without an overlap this is 0, and the prisms stay exact.
                let excess = share_of(winding, rule) - inside;
                let corrected = doubt.by_prisms.map(|share| f64::from(share) - excess);
                let is_near = |share: &f64| (share - inside).abs() < 2.0 * SMALL_OVERLAP;
                let share =
                    corrected.filter(|share| excess.abs() < SMALL_OVERLAP && is_near(share));
                values[doubt.index] = rounded(share.unwrap_or(inside) as f32, doubt.noise);
            }
        }
        self.doubts.clear();
    }
}

impl Front {
    /// Goes down through a voxel. Returns its mean winding number, and whether it is sure to have no more
    /// than the two whole ones around that.
    #[inline(always)]
    fn pass(&mut self, cell: &Cell, z: u32) -> (f32, bool) {
        if z + 1 != self.z {
            // The voxel above has no surface, so its winding number is whole.
            self.mean = self.at_edges[0].into();
            self.terms = self.mean.abs();
        }
        let (mean, above) = (self.mean + cell.prisms, self.at_edges);
        self.at_edges = std::array::from_fn(|edge| above[edge].wrapping_add(cell.steps[edge]));
        (self.mean, self.z) = (self.mean + cell.facing.z, z);
        self.terms += cell.unsigned;
        let corners = above.into_iter().chain(self.at_edges);
        let (least, most) = corners.fold((i16::MAX, i16::MIN), |(least, most), winding| {
            (least.min(winding), most.max(winding))
        });
        let opposed = (cell.unsigned - cell.facing.abs().element_sum()) / 2.0;
        // No axis sees more than a whole face of the border between two winding numbers.
        let is_one_sheet =
            (i32::from(most) - i32::from(least) <= 1) & (cell.facing.abs().max_element() < 1.001);
        (mean, (opposed <= LEAST_OPPOSED) & is_one_sheet)
    }
}

/// For a voxel with just the two winding numbers around this mean.
#[inline(always)]
fn share_of(mean: f64, rule: Rule) -> f64 {
    match rule {
        Rule::Nonzero => mean.abs().min(1.0),
        Rule::Parity => (mean - 2.0 * f64::from((mean / 2.0 + 0.5f64.copysign(mean)) as i32)).abs(),
    }
}

/// As a value of the field.
#[inline(always)]
fn rounded(share: f32, noise: f32) -> u32 {
    let share = if share > noise { share } else { 0.0 };
    if share < 1.0 - noise { share } else { 1.0 }.to_bits()
}
