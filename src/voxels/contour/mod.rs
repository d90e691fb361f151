//! A smooth, closed mesh around voxels, with a vertex between each set centre and each unset one beside it.

mod cases;
mod shares;

use glam::{DVec3, IVec3, UVec3};

use self::cases::CASES;
use self::shares::Shares;
use super::Voxels;
use crate::base::error::{Error, Result};
use crate::base::parallel::in_order;
use crate::base::progress::Progress;
use crate::fields::values::leaf_code;
use crate::mesh::Mesh;
use crate::octree::Octree;
use crate::octree::exposed::Exposed;
use crate::octree::node::{LEAF_SIDE, leaf_bit};
use crate::octree::walk::voxels_of;

/// A vertex stays this share of an edge away from both centres, so that no two coincide.
pub(crate) const LEAST_MARGIN: f64 = 1.0 / 256.0;
const LEAVES_PER_PORTION: usize = 256;
/// With its two triangles.
const BYTES_PER_VERTEX: u64 = 49;

/// In the mesh's coordinates. Every edge has two triangles, which run anticlockwise from outside.
pub(crate) struct Contour {
    pub vertices: Vec<[f64; 3]>,
    pub triangles: Vec<[u32; 3]>,
}

impl Contour {
    pub fn bytes(&self) -> u64 {
        (size_of_val(&self.vertices[..]) + size_of_val(&self.triangles[..])) as u64
    }
}

/// A leaf's vertices come side by side, and for each side by rising bit.
struct Numbered {
    leaf: Exposed,
    code: u64,
    first: [u32; 6],
}

impl Voxels {
    /// A smooth mesh of the surface, in the coordinates of the one that was voxelized. It is closed, faces
    /// outwards, and has two triangles at every edge.
    ///
    /// With [distances](crate::Field::Distance) it lies where they are 0, and with fractions where they are
    /// a half. Other voxels tell less, and are blurred for it.
    ///
    /// # Errors
    /// If no voxel is set, or the mesh would be past [`Mesh::MAX_ELEMENTS`] or not fit in memory.
    pub fn smooth_mesh(&self) -> Result<Mesh> {
        self.smooth_mesh_with(&Progress::new())
    }

    pub(crate) fn smooth_mesh_with(&self, progress: &Progress) -> Result<Mesh> {
        match self.contour(LEAST_MARGIN, progress)? {
            contour if contour.triangles.is_empty() => {
                Err(Error::input("no voxel is inside, so there is no surface"))
            }
            Contour { vertices, triangles } => Mesh::new(vertices, triangles),
        }
    }

    pub(crate) fn contour(&self, margin: f64, progress: &Progress) -> Result<Contour> {
        let shares = Shares::of(self, progress)?;
        let (leaves, count) = number(shares.inside(), progress)?;
        progress.begin("contouring", leaves.len() as u64);
        let is_mirrored = self.grid.is_mirrored();
        let portion = |portion: &&[Numbered]| {
            progress.check()?;
            let (mut vertices, mut triangles) = (Vec::new(), Vec::new());
            for Numbered { leaf, .. } in *portion {
                let around = Around::new(shares.inside(), leaf.origin);
                for (side, shares) in shares.at(leaf, &around).into_iter().enumerate() {
                    vertices.extend(voxels_of(leaf.origin, leaf.faces[side]).map(|voxel| {
                        let share = f64::from(shares[leaf_bit(voxel) as usize])
                            .max(margin)
                            .min(1.0 - margin);
                        let place =
                            UVec3::from(voxel).as_dvec3() + 0.5 + DVec3::from(step(side)) * share;
                        self.grid.point_at(place.into())
                    }));
                }
                add_cells(leaf, &around, &leaves, &mut triangles);
            }
            triangles.iter_mut().filter(|_| is_mirrored).for_each(|corners| corners.swap(1, 2));
            progress.advance(portion.len() as u64);
            Ok((vertices, triangles))
        };
        let mut contour = Contour { vertices: Vec::with_capacity(count), triangles: Vec::new() };
        // There are two for each vertex, and four more for each tunnel.
        contour.triangles.reserve_exact(2 * count + count / 64);
        let portions: Vec<_> = leaves.chunks(LEAVES_PER_PORTION).collect();
        let progress = &progress.beside(BYTES_PER_VERTEX * count as u64);
        in_order(&portions, (progress, 1 << 20), portion, |made: Result<_>| {
            let (vertices, triangles) = made?;
            contour.vertices.extend(vertices);
            if contour.triangles.spare_capacity_mut().len() < triangles.len() {
                contour.triangles.reserve_exact(triangles.len() + count / 8);
            }
            contour.triangles.extend(triangles);
            Result::<()>::Ok(())
        })?;
        Ok(contour)
    }
}

/// Towards -x, +x, -y, +y, -z or +z.
fn step(side: usize) -> IVec3 {
    IVec3::AXES[side / 2] * (2 * (side as i32 % 2) - 1)
}

/// The leaves with vertices, and how many of those there are.
fn number(inside: &Octree, progress: &Progress) -> Result<(Vec<Numbered>, usize)> {
    let (mut leaves, mut count) = (Vec::new(), 0u64);
    let check = |leaves: &[Numbered], count: u64| {
        progress.check()?;
        if 2 * count > Mesh::MAX_ELEMENTS as u64 / 2 {
            return Err(Error::limit(
                "the smooth mesh would have over 500 million triangles; use a smaller grid",
            ));
        }
        let bytes = BYTES_PER_VERTEX * count + size_of_val(leaves) as u64;
        progress.room().check("the smooth mesh needs more than", bytes)
    };
    for leaf in inside.exposed() {
        let first = leaf.faces.map(|faces| {
            count += u64::from(faces.count_ones());
            count as u32 - faces.count_ones()
        });
        leaves.push(Numbered { leaf, code: leaf_code(leaf.origin), first });
        if leaves.len().is_multiple_of(1 << 12) {
            check(&leaves, count)?;
        }
    }
    leaves.shrink_to_fit();
    check(&leaves, count).map(|()| (leaves, count as usize))
}

/// The voxels of a leaf and of the 26 around it.
struct Around([u64; 27]);

impl Around {
    fn new(octree: &Octree, origin: [u32; 3]) -> Self {
        Self(std::array::from_fn(|index| octree.leaf_at(moved(origin, Self::offset(index)))))
    }

    fn offset(index: usize) -> IVec3 {
        (IVec3::new(index as i32 % 3, index as i32 / 3 % 3, index as i32 / 9) - 1)
            * LEAF_SIDE as i32
    }

    /// Of a voxel counted from the leaf's corner: its leaf among the 27, and its bit.
    #[inline]
    fn place(voxel: IVec3) -> (usize, u32) {
        (((voxel >> 2u32) + 1).dot(IVec3::new(1, 3, 9)) as usize, leaf_bit(voxel.as_uvec3().into()))
    }

    #[inline]
    fn get(&self, voxel: IVec3) -> bool {
        let (leaf, bit) = Self::place(voxel);
        self.0[leaf] >> bit & 1 == 1
    }
}

/// Before the grid's start, that is far past its end.
fn moved(voxel: [u32; 3], by: IVec3) -> [u32; 3] {
    UVec3::from(voxel).wrapping_add_signed(by).into()
}

/// A cell belongs to the leaf of the set corner that its first triangle starts at.
fn add_cells(leaf: &Exposed, around: &Around, leaves: &[Numbered], triangles: &mut Vec<[u32; 3]>) {
    let row = |y, z| {
        (0..6).fold(0u8, |bits, x| bits | u8::from(around.get(IVec3::new(x, y, z) - 1)) << x)
    };
    let rows: [[u8; 6]; 6] =
        std::array::from_fn(|z| std::array::from_fn(|y| row(y as i32, z as i32)));
    let (mut found, cases) = ([None; 27], &**CASES);
    for cell in 0..125 {
        let [x, y, z] = [cell % 5, cell / 5 % 5, cell / 25];
        let case = (0..4)
            .fold(0, |case, pair| case | (rows[z + pair / 2][y + pair % 2] >> x & 3) << (2 * pair));
        let corner = |slot: u8| {
            IVec3::from([x, y, z].map(|c| c as i32 - 1))
                + (IVec3::splat(slot.into()) >> IVec3::new(0, 1, 2) & 1)
        };
        let own = &cases[usize::from(case)];
        if own.first().is_none_or(|first| Around::place(corner(first[0][0])).0 != 13) {
            continue;
        }
        let mut vertex = |[set, unset]: [u8; 2]| {
            let ((index, bit), side) = (
                Around::place(corner(set)),
                2 * (set ^ unset).ilog2() as usize + usize::from(unset > set),
            );
            let owner: &Numbered = found[index].get_or_insert_with(|| {
                let code = leaf_code(moved(leaf.origin, Around::offset(index)));
                &leaves[leaves.partition_point(|other| other.code < code)]
            });
            owner.first[side] + (owner.leaf.faces[side] & ((1 << bit) - 1)).count_ones()
        };
        triangles.extend(own.iter().map(|crossings| crossings.map(&mut vertex)));
    }
}
