//! STL. Every facet has its own corners, and they stay unmerged. Stored normals are not used.

pub(super) mod ascii;
pub(super) mod binary;

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::mesh::Mesh;

/// Whether each edge is matched by one in the other direction, going by positions.
///
/// A file with a wrong count or no end mark is either sloppy or cut short. This tells which.
fn is_closed(mesh: &Mesh) -> bool {
    let hash = |from: u32, to: u32| {
        let mut hasher = DefaultHasher::new();
        // Adding zero makes -0 and 0 the same.
        [from, to]
            .map(|corner| mesh.vertices()[corner as usize].map(|value| (value + 0.0).to_bits()))
            .hash(&mut hasher);
        hasher.finish()
    };
    let edges = mesh.triangles().iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
    edges.fold(0u64, |sum, (a, b)| sum.wrapping_add(hash(a, b)).wrapping_sub(hash(b, a))) == 0
}
