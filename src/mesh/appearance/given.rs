//! Textures that a caller holds in memory, and the colours of joined meshes.

use std::sync::Arc;

use super::{Appearance, Cutout, Image, Mapping, Mask, Opacity, Paint, WHITE, Wrap};
use crate::base::error::{Error, Result};
use crate::mesh::Mesh;

/// An image for [`Mesh::with_texture`]. It repeats beyond its edges, and clones share its pixels.
#[derive(Clone, Debug, PartialEq)]
pub struct Texture {
    image: Arc<Image>,
    /// Pixels with less alpha are cut out.
    least_alpha: u16,
}

impl Texture {
    /// Takes sRGB and alpha, in rows from the top. Alpha counts only once it is [`masked`](Self::masked)
    /// or [`blended`](Self::blended).
    ///
    /// # Errors
    /// If a side is 0, or there are not `width` × `height` pixels.
    pub fn new(width: usize, height: usize, pixels: &[[u8; 4]]) -> Result<Self> {
        if pixels.is_empty() || width.checked_mul(height) != Some(pixels.len()) {
            return Err(Error::input(format!(
                "a texture of {width} × {height} has {} pixels; give at least one, and all of them",
                pixels.len()
            )));
        }
        let size = [width, height];
        let alpha = Opacity::new(size, pixels.iter().map(|pixel| pixel[3]).collect()).map(Arc::new);
        let pixels = pixels.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect();
        Ok(Self { image: Arc::new(Image { size, pixels, alpha }), least_alpha: 0 })
    }

    /// Cuts the surface away where alpha, from 0 to 1, is below the cutoff, as glTF's `MASK` does.
    #[must_use]
    pub fn masked(self, cutoff: f64) -> Self {
        Self { least_alpha: (cutoff * 255.0).ceil() as u16, ..self }
    }

    /// Cuts the surface away where it is all but clear, as is done for glTF's `BLEND`.
    #[must_use]
    pub fn blended(self) -> Self {
        let least_alpha = self.image.alpha.as_ref().map_or(0, |alpha| alpha.faintest_shown());
        Self { least_alpha, ..self }
    }

    fn cutout(&self, uvs: [[f32; 2]; 3]) -> Option<Cutout> {
        Cutout::of(self.least_alpha, self.image.alpha.as_deref().map(|alpha| (0, alpha, uvs)))
    }
}

impl Mesh {
    /// Lays a texture over the mesh, in place of any other. Vertex or face colours tint it.
    ///
    /// `uvs` places the corners of each triangle. As in glTF, (0, 0) is the image's top left corner,
    /// and (1, 1) the opposite one.
    ///
    /// # Errors
    /// If there is not exactly one entry of `uvs` for each triangle.
    pub fn with_texture(self, texture: &Texture, uvs: &[[[f32; 2]; 3]]) -> Result<Self> {
        if uvs.len() != self.triangles.len() {
            return Err(Error::input(format!(
                "there are texture coordinates for {} of {} triangles; give them for each",
                uvs.len(),
                self.triangles.len()
            )));
        }
        let paint = |(triangle, uvs): (usize, &[[f32; 2]; 3])| {
            let uvs = uvs.map(|uv| uv.map(|value| if value.is_finite() { value } else { 0.0 }));
            Paint {
                corners: self.appearance.as_ref().map_or([WHITE; 3], |old| old.corners[triangle]),
                mapping: Some(Mapping { texture: 0, uvs }),
                cutout: texture.cutout(uvs),
            }
        };
        let mut appearance: Appearance = uvs.iter().enumerate().map(paint).collect();
        let (image, wrap) = (texture.image.clone(), [Wrap::Repeat; 2]);
        appearance.masks.extend(image.alpha.clone().map(|opacity| Mask { opacity, wrap }));
        appearance.textures.push(super::Texture { image, wrap, smooth: true });
        Ok(self.with_appearance(appearance))
    }

    /// For the mesh that has the triangles of these, one after the other.
    pub(in crate::mesh) fn colored_as(self, meshes: &[Self]) -> Self {
        if !meshes.iter().any(Self::has_colors) {
            return self;
        }
        let mut all = Appearance::default();
        for mesh in meshes {
            let Some(own) = &mesh.appearance else {
                mesh.triangles.iter().for_each(|_| all.push(Paint::NONE));
                continue;
            };
            let (textures, masks) = (all.textures.len() as u32, all.masks.len() as u32);
            for (triangle, &corners) in own.corners.iter().enumerate() {
                let mapping = own.mappings.get(triangle).copied().flatten();
                let mapping = mapping.map(|it| Mapping { texture: textures + it.texture, ..it });
                let mut cutout = mesh.cutout(triangle);
                if let Some(Cutout::Texels { mask, .. }) = &mut cutout {
                    *mask += masks;
                }
                all.push(Paint { corners, mapping, cutout });
            }
            all.masks
                .extend(own.masks.iter().map(|it| Mask { opacity: it.opacity.clone(), ..*it }));
            let share = |it: &super::Texture| super::Texture { image: it.image.clone(), ..*it };
            all.textures.extend(own.textures.iter().map(share));
            all.blends_light |= own.blends_light;
        }
        self.with_appearance(all)
    }
}
