//! Meshes from what other programs hold in memory: polygons, and several meshes as one.

use super::polygon::{MAX_CORNERS, Triangulator};
use super::{Mesh, UpAxis};
use crate::base::error::{Error, Result};

impl Mesh {
    /// Like [`new`](Self::new) for faces of three or more corners, which may be concave.
    ///
    /// They are split as those of files are: one of n corners gives the next n - 2 triangles.
    ///
    /// ```
    /// let corners = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
    /// let square = voxvk::Mesh::from_polygons(corners, [[0, 1, 2, 3]])?;
    /// assert_eq!(square.triangles(), [[0, 1, 2], [0, 2, 3]]);
    /// # Ok::<(), voxvk::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`new`](Self::new), and if a face has fewer than 3 corners or more than 65,536.
    pub fn from_polygons(
        vertices: Vec<[f64; 3]>,
        faces: impl IntoIterator<Item = impl AsRef<[u32]>>,
    ) -> Result<Self> {
        let (mut triangles, mut triangulator) = (Vec::new(), Triangulator::default());
        for (number, face) in faces.into_iter().enumerate() {
            let (corners, start) = (face.as_ref(), triangles.len());
            check_face(number, corners, vertices.len())?;
            triangles.extend(corners[1..].windows(2).map(|edge| [corners[0], edge[0], edge[1]]));
            if corners.len() > 3 {
                triangulator.mend_fan(&mut triangles[start..], &vertices);
            }
        }
        Self::new(vertices, triangles)
    }

    /// One mesh of the triangles of several, in their order and with their colours.
    ///
    /// It has no name, and the up axis and the space of the first.
    ///
    /// # Errors
    /// If there is no mesh, or the sum has more than [`MAX_ELEMENTS`](Self::MAX_ELEMENTS).
    pub fn join(meshes: &[Self]) -> Result<Self> {
        let total = |count: fn(&Self) -> usize| meshes.iter().map(count).sum::<usize>();
        let counts = [total(|mesh| mesh.vertices.len()), total(|mesh| mesh.triangles.len())];
        Self::check_counts(counts[0], counts[1])?;
        let mut vertices = Vec::with_capacity(counts[0]);
        let mut triangles = Vec::with_capacity(counts[1]);
        for mesh in meshes {
            let base = vertices.len() as u32;
            vertices.extend_from_slice(&mesh.vertices);
            triangles.extend(mesh.triangles.iter().map(|corners| corners.map(|at| base + at)));
        }
        let joined = Self::new(vertices, triangles)?.colored_as(meshes);
        let side_files = meshes.iter().flat_map(Self::side_files).cloned().collect();
        Ok(Self { up_axis: meshes[0].up_axis, space: meshes[0].space, side_files, ..joined })
    }

    /// Sets the [`up_axis`](Self::up_axis).
    #[must_use]
    pub fn with_up_axis(self, up_axis: UpAxis) -> Self {
        Self { up_axis, ..self }
    }
}

fn check_face(number: usize, corners: &[u32], vertex_count: usize) -> Result<()> {
    if !(3..=MAX_CORNERS).contains(&corners.len()) {
        let error = if corners.len() < 3 { Error::input } else { Error::limit };
        return Err(error(format!(
            "face {number} (counted from 0) has {} corners; a face needs 3 to {MAX_CORNERS}",
            corners.len()
        )));
    }
    match corners.iter().find(|&&index| index as usize >= vertex_count) {
        Some(index) => Err(Error::input(format!(
            "face {number} has vertex index {index}, out of range for {vertex_count} vertices \
             (both counted from 0)"
        ))),
        None => Ok(()),
    }
}
