//! The images that a header's `TextureFile` comments name, and where the faces lie in them.

use std::borrow::Cow;

use glam::DVec3;

use crate::mesh::Mesh;
use crate::mesh::appearance::{Mapping, Paint, WHITE, Wrap};
use crate::mesh::read::colors::Painting;
use crate::mesh::read::faces::from_top;
use crate::mesh::read::reading::Step;
use crate::mesh::read::textures::Textures;
use crate::mesh::read::{Request, side};

/// Those of a piece of the file, with v pointing up.
#[derive(Default)]
pub struct Coordinates {
    pub vertices: Vec<[f32; 2]>,
    /// One for each face or record of strips that has triangles.
    pub faces: Vec<Face>,
    /// The vertex and the coordinates of each corner, face by face. A polygon's are sorted by vertex,
    /// since its triangles are not known yet.
    pub corners: Vec<(u32, [f32; 2])>,
}

pub struct Face {
    pub triangles: u32,
    /// 0 if it has no coordinates of its own.
    pub corners: u32,
    /// Which of the header's images; past them all for none.
    pub texture: u32,
}

/// Faces without an image or coordinates keep the colours that they have.
pub fn apply(mesh: Mesh, names: &[String], pieces: &[Coordinates], request: Request) -> Step<Mesh> {
    let Request { folder, reading, .. } = request;
    let mut textures = Textures::new(reading);
    let mut load = |name: &String| {
        let file = || side::load_whole(&folder.search(name)?, reading).map(Cow::Owned);
        let image = textures.image([name, name], file)?;
        Some(textures.add(image, [Wrap::Repeat; 2]))
    };
    let indices: Vec<_> = names.iter().map(&mut load).collect();
    if indices.iter().all(Option::is_none) {
        return Ok(mesh);
    }
    let mut of_vertices = Vec::new();
    reading.make_room(&mut of_vertices, pieces.iter().map(|piece| piece.vertices.len()).sum())?;
    pieces.iter().for_each(|piece| of_vertices.extend_from_slice(&piece.vertices));

    let mut painting = Painting::new(mesh.triangles().len(), reading)?;
    let mut triangles = mesh.triangles().iter().enumerate();
    let (mut has_uvs, mut lacks_uvs) = (false, false);
    for piece in pieces {
        let mut corners = &piece.corners[..];
        for face in &piece.faces {
            let own = corners.split_off(..face.corners as usize).unwrap_or_default();
            let texture = indices.get(face.texture as usize).copied().flatten();
            for (index, triangle) in triangles.by_ref().take(face.triangles as usize) {
                let uvs = [0, 1, 2].map(|at| match own.len() {
                    0 => of_vertices.get(triangle[at] as usize).copied(),
                    3 => Some(own[at].1),
                    _ => own.get(own.partition_point(|c| c.0 < triangle[at])).map(|c| c.1),
                });
                painting.push(
                    if let (Some(texture), [Some(a), Some(b), Some(c)]) = (texture, uvs) {
                        has_uvs = true;
                        let uvs = [a, b, c].map(|uv| from_top(uv.map(f64::from)));
                        Paint {
                            mapping: Some(Mapping { texture, uvs }),
                            ..Paint::plain([WHITE; 3])
                        }
                    } else {
                        lacks_uvs |= texture.is_some();
                        Paint::plain(DVec3::AXES.map(|corner| mesh.color_at(index, corner.into())))
                    },
                )?;
            }
        }
    }
    if lacks_uvs {
        reading.warn(crate::mesh::read::textures::LACKS_UVS);
    }
    textures.complete(&mut painting.appearance);
    Ok(if has_uvs { mesh.with_appearance(painting.appearance) } else { mesh })
}
