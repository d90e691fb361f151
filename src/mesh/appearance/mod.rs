//! The colours of a mesh's surface.
//!
//! Every source is brought to one form: a colour at each corner of each triangle, perhaps times a
//! texture. Looking one up takes only IEEE arithmetic, so every platform gives the same bytes.

pub(crate) mod srgb;
mod texture;

use std::sync::Arc;

pub(super) use self::texture::{Image, Texture, Wrap};
use super::Mesh;
use crate::base::error::{Error, Result};

/// Red, green and blue in sRGB.
pub(super) type Rgb = [u8; 3];

/// For faces without a colour. Unlike white, it still shows shading.
pub(crate) const NEUTRAL: Rgb = [200; 3];

/// Leaves a texture as it is.
pub(super) const WHITE: Rgb = [255; 3];

/// Where a triangle lies in a texture. (0, 0) is the image's top left corner, (1, 1) the opposite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Mapping {
    /// An index into [`Appearance::textures`].
    pub texture: u32,
    pub uvs: [[f32; 2]; 3],
}

/// The look of one triangle.
#[derive(Clone, Copy)]
pub(super) struct Paint {
    pub corners: [Rgb; 3],
    pub mapping: Option<Mapping>,
}

impl Paint {
    pub const NONE: Self = Self::plain([NEUTRAL; 3]);

    pub const fn plain(corners: [Rgb; 3]) -> Self {
        Self { corners, mapping: None }
    }

    /// For the triangle with its second and third corner exchanged.
    pub fn flipped(mut self) -> Self {
        self.corners.swap(1, 2);
        if let Some(mapping) = &mut self.mapping {
            mapping.uvs.swap(1, 2);
        }
        self
    }
}

#[derive(Debug, Default, PartialEq)]
pub(super) struct Appearance {
    /// One entry for each triangle.
    corners: Vec<[Rgb; 3]>,
    /// Ends with the last textured triangle.
    mappings: Vec<Option<Mapping>>,
    pub textures: Vec<Texture>,
    /// glTF blends corner colours as amounts of light; the other formats blend the sRGB values.
    pub blends_light: bool,
}

impl Appearance {
    /// Adds the next triangle.
    pub fn push(&mut self, paint: Paint) {
        if paint.mapping.is_some() {
            self.mappings.resize(self.corners.len(), None);
            self.mappings.push(paint.mapping);
        }
        self.corners.push(paint.corners);
    }

    fn color_at(&self, triangle: usize, weights: [f64; 3]) -> Rgb {
        let blend = |[a, b, c]: [f64; 3]| a * weights[0] + b * weights[1] + c * weights[2];
        let channels = [0, 1, 2].map(|channel| self.corners[triangle].map(|color| color[channel]));
        let mapping = self.mappings.get(triangle).copied().flatten();
        if mapping.is_none() && !self.blends_light {
            return channels.map(|values| blend(values.map(f64::from)).round() as u8);
        }
        let texel = mapping.map_or([1.0; 3], |Mapping { texture, uvs }| {
            let uv = [0, 1].map(|axis| blend(uvs.map(|uv| uv[axis].into())));
            self.textures[texture as usize].light_at(uv)
        });
        [0, 1, 2].map(|at| srgb::encode(blend(channels[at].map(srgb::decode)) * texel[at]))
    }
}

impl FromIterator<Paint> for Appearance {
    fn from_iter<I: IntoIterator<Item = Paint>>(paints: I) -> Self {
        let mut appearance = Self::default();
        paints.into_iter().for_each(|paint| appearance.push(paint));
        appearance
    }
}

impl Mesh {
    /// Whether any face has a colour. See [`read_with_colors`](Self::read_with_colors).
    pub fn has_colors(&self) -> bool {
        self.appearance.is_some()
    }

    /// Gives each vertex an sRGB colour, in place of any colours the mesh had.
    ///
    /// # Errors
    /// If there is not exactly one colour for each vertex.
    pub fn with_vertex_colors(self, colors: Vec<[u8; 3]>) -> Result<Self> {
        check_count(colors.len(), self.vertices.len(), "vertices")?;
        let paint = |triangle: &[u32; 3]| Paint::plain(triangle.map(|at| colors[at as usize]));
        let appearance = self.triangles.iter().map(paint).collect();
        Ok(self.with_appearance(appearance))
    }

    /// Gives each triangle an sRGB colour, in place of any colours the mesh had.
    ///
    /// # Errors
    /// If there is not exactly one colour for each triangle.
    pub fn with_face_colors(self, colors: Vec<[u8; 3]>) -> Result<Self> {
        check_count(colors.len(), self.triangles.len(), "triangles")?;
        Ok(self.with_appearance(colors.into_iter().map(|color| Paint::plain([color; 3])).collect()))
    }

    pub(super) fn with_appearance(mut self, appearance: Appearance) -> Self {
        debug_assert_eq!(appearance.corners.len(), self.triangles.len());
        self.appearance = Some(Arc::new(appearance));
        self
    }

    /// The sRGB colour at a point of a triangle; light grey where the mesh has none.
    ///
    /// `barycentric` holds the weights of the triangle's three corners, which add up to 1.
    ///
    /// # Panics
    /// If `triangle` is not an index into [`triangles`](Self::triangles).
    pub fn color_at(&self, triangle: usize, barycentric: [f64; 3]) -> [u8; 3] {
        assert!(triangle < self.triangles.len(), "triangle {triangle} is out of range");
        let appearance = self.appearance.as_ref();
        appearance.map_or(NEUTRAL, |appearance| appearance.color_at(triangle, barycentric))
    }
}

fn check_count(colors: usize, needed: usize, what: &str) -> Result<()> {
    if colors != needed {
        return Err(Error::input(format!(
            "there are {colors} colours for {needed} {what}; give one for each"
        )));
    }
    Ok(())
}
