//! Base colours and textures of materials, and the colours of corners.

use std::borrow::Cow;
use std::collections::HashMap;

use glam::{DAffine3, DVec3};

use crate::mesh::appearance::Wrap;
use crate::mesh::read::faces::{Corner, Look, rgb};
use crate::mesh::read::side::{self, Folder};
use crate::mesh::read::textures::Textures;

pub struct Materials<'a> {
    folder: Folder<'a>,
    pub textures: Textures,
    /// From the file's elements to indices into `textures`; `None` for one that failed.
    known: HashMap<u32, Option<u32>>,
}

impl<'a> Materials<'a> {
    pub fn new(folder: Folder<'a>) -> Self {
        Self { folder, textures: Textures::default(), known: HashMap::new() }
    }

    pub fn painter<'m>(&mut self, node: &ufbx::Node, mesh: &'m ufbx::Mesh) -> Painter<'m> {
        let slots: Vec<_> =
            node.materials.iter().map(|material| self.slot(material, mesh)).collect();
        // Exporters fill the colours that they do not use with one value.
        let varies =
            mesh.vertex_color.values.windows(2).any(|pair| color(&pair[0]) != color(&pair[1]));
        Painter { mesh, uses_corner_colors: varies || slots.is_empty(), slots }
    }

    fn slot<'m>(&mut self, material: &ufbx::Material, mesh: &'m ufbx::Mesh) -> Slot<'m> {
        let maps = [&material.pbr.base_color, &material.fbx.diffuse_color];
        let plain = maps.iter().find(|map| map.has_value).map(|map| color(&map.value_vec4));
        // Layers and shaders lead to files in the end, and the first is the base.
        let texture = maps.iter().find_map(|map| map.texture.as_ref()?.file_textures.first());
        let set = texture.and_then(|t| mesh.uv_sets.iter().find(|set| *set.name == *t.uv_set));
        Slot {
            look: Look { color: plain, texture: texture.and_then(|texture| self.texture(texture)) },
            uvs: set.map_or(&mesh.vertex_uv, |set| &set.vertex_uv),
            uv_transform: texture.map_or(DAffine3::IDENTITY, |t| super::affine(&t.uv_to_texture)),
        }
    }

    fn texture(&mut self, texture: &ufbx::Texture) -> Option<u32> {
        let wrap = [texture.wrap_u, texture.wrap_v].map(|mode| match mode {
            ufbx::WrapMode::Repeat => Wrap::Repeat,
            ufbx::WrapMode::Clamp => Wrap::Clamp,
        });
        let (relative, absolute) = (&*texture.relative_filename, &*texture.absolute_filename);
        let name = [relative, absolute].into_iter().find(|name| !name.is_empty());
        let name = name.unwrap_or(&texture.element.name);
        let folder = self.folder;
        *self.known.entry(texture.element.element_id).or_insert_with(|| {
            self.textures.add(name, wrap, || {
                if !texture.content.is_empty() {
                    return Ok(Cow::Borrowed(&*texture.content));
                }
                let path =
                    folder.search(name).or_else(|cause| folder.search(absolute).map_err(|_| cause));
                side::load_whole(&path?).map(Cow::Owned)
            })
        })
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
