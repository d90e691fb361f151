//! Base colours and textures of materials, and the colours of corners.

use std::borrow::Cow;
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use crate::mesh::appearance::{Image, Wrap};
use crate::mesh::read::colors::is_grey;
use crate::mesh::read::faces::{Corner, Look, rgb};
use crate::mesh::read::{Request, side};

use crate::mesh::read::textures::{Opaque, Textures};

pub struct Materials<'a> {
    request: Request<'a>,
    pub textures: Textures<'a>,
}

fn base_maps(material: &ufbx::Material) -> [&ufbx::MaterialMap; 2] {
    [&material.pbr.base_color, &material.fbx.diffuse_color]
}

fn plain_color(material: &ufbx::Material) -> Option<[u8; 3]> {
    base_maps(material).iter().find(|map| map.has_value).map(|map| color(&map.value_vec4))
}

/// Layers and shaders lead to files in the end, and the first is the base.
fn file_texture<'m>(maps: &[&'m ufbx::MaterialMap]) -> Option<&'m ufbx::Texture> {
    maps.iter().find_map(|map| Some(&**map.texture.as_ref()?.file_textures.first()?))
}

/// Exporters fill the colours that they do not use with one value.
fn colors_vary(mesh: &ufbx::Mesh) -> bool {
    mesh.vertex_color.values.windows(2).any(|pair| color(&pair[0]) != color(&pair[1]))
}

/// Whether a node has colours of corners, a texture, or a colour but grey.
pub fn has_colors(node: &ufbx::Node, mesh: &ufbx::Mesh) -> bool {
    let is_colored = |material: &ufbx::Material| {
        file_texture(&base_maps(material)).is_some()
            || plain_color(material).is_some_and(|color| !is_grey(color))
    };
    node.materials.iter().any(|material| is_colored(material)) || colors_vary(mesh)
}

impl<'a> Materials<'a> {
    pub fn new(request: Request<'a>) -> Self {
        Self { request, textures: Textures::new(request.reading) }
    }

    pub fn painter<'m>(&mut self, node: &ufbx::Node, mesh: &'m ufbx::Mesh) -> Painter<'m> {
        let slots: Vec<_> =
            node.materials.iter().map(|material| self.slot(material, mesh)).collect();
        Painter { mesh, uses_corner_colors: slots.is_empty() || colors_vary(mesh), slots }
    }

    fn slot<'m>(&mut self, material: &ufbx::Material, mesh: &'m ufbx::Mesh) -> Slot<'m> {
        let (pbr, fbx) = (&material.pbr, &material.fbx);
        let base = file_texture(&base_maps(material));
        let mask = file_texture(&[&pbr.opacity, &fbx.transparency_color, &fbx.transparency_factor]);
        let [image, mask_image] = [base, mask].map(|texture| self.image(texture?));
        let texture = image.map(|(image, wrap)| self.textures.add(image, wrap));
        let stencil =
            mask_image.and_then(|image| self.textures.add_mask(image, Opaque::White, texture));
        let placed = base.or(mask);
        let set = placed.and_then(|t| mesh.uv_sets.iter().find(|set| *set.name == *t.uv_set));
        Slot {
            look: Look { color: plain_color(material), texture, stencil },
            uvs: set.map_or(&mesh.vertex_uv, |set| &set.vertex_uv),
            uv_transform: placed.map_or(DAffine3::IDENTITY, |t| super::affine(&t.uv_to_texture)),
        }
    }

    fn image(&mut self, texture: &ufbx::Texture) -> Option<(Arc<Image>, [Wrap; 2])> {
        let wrap = [texture.wrap_u, texture.wrap_v].map(|mode| match mode {
            ufbx::WrapMode::Repeat => Wrap::Repeat,
            ufbx::WrapMode::Clamp => Wrap::Clamp,
        });
        let (relative, absolute) = (&*texture.relative_filename, &*texture.absolute_filename);
        let name = [relative, absolute].into_iter().find(|name| !name.is_empty());
        let name = name.unwrap_or(&texture.element.name);
        let Request { folder, reading, .. } = self.request;
        let image = self.textures.image([name, name], || {
            if !texture.content.is_empty() {
                return Ok(Cow::Borrowed(&*texture.content));
            }
            let path =
                folder.search(name).or_else(|cause| folder.search(absolute).map_err(|_| cause));
            side::load_whole(&path?, reading).map(Cow::Owned)
        });
        Some((image?, wrap))
    }
}

fn color(value: &ufbx::Vec4) -> [u8; 3] {
    rgb([value.x, value.y, value.z])
}

/// One material of a node.
struct Slot<'m> {
    look: Look,
    uvs: &'m ufbx::VertexVec2,
    uv_transform: DAffine3,
}

/// The colours of one node's mesh.
pub struct Painter<'m> {
    mesh: &'m ufbx::Mesh,
    slots: Vec<Slot<'m>>,
    uses_corner_colors: bool,
}

impl Painter<'_> {
    fn slot(&self, face: usize) -> Option<&Slot<'_>> {
        self.slots.get(self.mesh.face_material.get(face).map_or(0, |&slot| slot as usize))
    }

    pub fn look(&self, face: usize) -> Look {
        self.slot(face).map_or(Look::default(), |slot| slot.look)
    }

    /// `index` counts the corners of the whole mesh.
    pub fn corner(&self, face: usize, index: usize, vertex: u32) -> Corner {
        let colors = &self.mesh.vertex_color;
        let own = colors.indices.get(index).and_then(|&at| colors.values.get(at as usize));
        let uv = self.slot(face).and_then(|slot| {
            let uv = slot.uvs.values.get(*slot.uvs.indices.get(index)? as usize)?;
            Some(slot.uv_transform.transform_point3(DVec3::new(uv.x, uv.y, 0.0)).truncate().into())
        });
        Corner { vertex, color: own.filter(|_| self.uses_corner_colors).map(color), uv }
    }
}
