//! Meshes from the models that the `tobj` crate loads.

use super::Mesh;
use super::polygon::{MAX_CORNERS, Triangulator};
use crate::base::error::{Error, Result};

/// Joins the models into one mesh, without their colours. Needs the feature `tobj`.
///
/// ```
/// let mut file = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n".as_bytes();
/// let no_materials = |_: &_| Err(tobj::LoadError::OpenFileFailed);
/// let (models, _) = tobj::load_obj_buf(&mut file, &tobj::LoadOptions::default(), no_materials)?;
///
/// let mesh = voxvk::Mesh::try_from(&models)?;
/// assert_eq!(mesh.triangles(), [[0, 1, 2], [0, 2, 3]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// Any `LoadOptions` will do, and positions may be f32 or f64. Points and lines are left out, as
/// are the triangles `a a a` and `a b b` that `triangulate` makes of them. Two things that tobj does
/// cannot be undone here:
///
/// - With `triangulate`, it cuts every polygon into a fan, which may cover ground outside a concave
///   one. Without it, polygons are cut as [`Mesh::read`] cuts them.
/// - It loads an `l` statement of three or more vertices as a face.
///
/// # Errors
/// If a model's arrays do not fit together, an index is out of range, a used vertex is not finite,
/// a limit is passed, or no model has a face. A fault in a model is given with its number and name.
impl TryFrom<&[tobj::Model]> for Mesh {
    type Error = Error;

    fn try_from(models: &[tobj::Model]) -> Result<Self> {
        let mut joined = Joined::default();
        for (number, model) in models.iter().enumerate() {
            joined.append(&model.mesh, &format!("model {number} ({:?})", model.name))?;
        }
        joined.into_mesh()
    }
}

/// As for a slice of models.
impl TryFrom<&Vec<tobj::Model>> for Mesh {
    type Error = Error;

    fn try_from(models: &Vec<tobj::Model>) -> Result<Self> {
        models.as_slice().try_into()
    }
}

/// As for a slice of models.
impl TryFrom<&tobj::Model> for Mesh {
    type Error = Error;

    fn try_from(model: &tobj::Model) -> Result<Self> {
        let mut joined = Joined::default();
        joined.append(&model.mesh, &format!("model {:?}", model.name))?;
        joined.into_mesh()
    }
}

/// As for a slice of models.
impl TryFrom<&tobj::Mesh> for Mesh {
    type Error = Error;

    fn try_from(mesh: &tobj::Mesh) -> Result<Self> {
        let mut joined = Joined::default();
        joined.append(mesh, "the tobj mesh")?;
        joined.into_mesh()
    }
}

#[derive(Default)]
struct Joined {
    vertices: Vec<[f64; 3]>,
    triangles: Vec<[u32; 3]>,
    triangulator: Triangulator,
}

impl Joined {
    /// `subject` names the mesh in messages.
    fn append(&mut self, mesh: &tobj::Mesh, subject: &str) -> Result<()> {
        let malformed = |cause| Error::input(format!("{subject}: {cause}"));
        check_lengths(mesh).map_err(malformed)?;
        let (base, limit) = (self.vertices.len(), Mesh::MAX_ELEMENTS);
        let total = base + mesh.positions.len() / 3;
        if total > limit {
            let cause = format!("it brings the mesh to {total} vertices; the limit is {limit}");
            return Err(Error::limit(format!("{subject}: {cause}")));
        }
        self.vertices.extend(widened(&mesh.positions));

        for (number, corners) in faces(mesh).enumerate().filter(|face| has_surface(face.1)) {
            let in_face = |cause| format!("{subject}: face {number} (counted from 0): {cause}");
            if corners.len() > MAX_CORNERS {
                let cause = format!("it has {} corners; the limit is {MAX_CORNERS}", corners.len());
                return Err(Error::limit(in_face(cause)));
            }
            check_corners(corners, &self.vertices[base..])
                .map_err(|cause| Error::input(in_face(cause)))?;
            self.push_face(corners, base as u32);
        }
        Ok(())
    }

    /// The corners count from the vertex `base`.
    fn push_face(&mut self, corners: &[u32], base: u32) {
        let start = self.triangles.len();
        let fan = corners[1..].windows(2).map(|edge| [corners[0], edge[0], edge[1]]);
        self.triangles.extend(fan.map(|triangle| triangle.map(|corner| base + corner)));
        if corners.len() > 3 {
            self.triangulator.mend_fan(&mut self.triangles[start..], &self.vertices);
        }
    }

    fn into_mesh(self) -> Result<Mesh> {
        Mesh::new(self.vertices, self.triangles)
    }
}

/// Generic, because any crate in a build can change tobj's floats with its feature `use_f64`.
fn widened<Float: Copy + Into<f64>>(positions: &[Float]) -> impl Iterator<Item = [f64; 3]> {
    positions.as_chunks().0.iter().map(|position: &[Float; 3]| position.map(Into::into))
}

fn check_lengths(mesh: &tobj::Mesh) -> Result<(), String> {
    let (numbers, indices) = (mesh.positions.len(), mesh.indices.len());
    if !numbers.is_multiple_of(3) {
        return Err(format!("`positions` has {numbers} numbers, which is not a multiple of 3"));
    }
    let corners: u64 = mesh.face_arities.iter().copied().map(u64::from).sum();
    match mesh.face_arities[..] {
        [] if !indices.is_multiple_of(3) => Err(format!(
            "`indices` has {indices} entries, but without `face_arities` it needs a multiple of 3"
        )),
        [_, ..] if corners != indices as u64 => {
            Err(format!("`indices` has {indices} entries, but `face_arities` adds up to {corners}"))
        }
        _ => Ok(()),
    }
}

/// The corners of each face, of a mesh that has passed [`check_lengths`].
fn faces(mesh: &tobj::Mesh) -> impl Iterator<Item = &[u32]> {
    // A mesh of nothing but triangles has no arities.
    let mut arities = mesh.face_arities.iter().copied();
    let mut rest = mesh.indices.as_slice();
    std::iter::from_fn(move || rest.split_off(..arities.next().unwrap_or(3) as usize))
}

/// A point or a line has too few corners, or was padded to a triangle by repeating its last.
fn has_surface(corners: &[u32]) -> bool {
    match corners {
        [_, second, third] => second != third,
        _ => corners.len() > 3,
    }
}

fn check_corners(corners: &[u32], vertices: &[[f64; 3]]) -> Result<(), String> {
    for &corner in corners {
        let position = vertices.get(corner as usize).ok_or_else(|| {
            format!("vertex index {corner} is out of range for {} vertices", vertices.len())
        })?;
        if !position.iter().all(|value| value.is_finite()) {
            return Err(format!("vertex {corner} is at {position:?}, which is not finite"));
        }
    }
    Ok(())
}
