//! The colours of a mesh's surface.
//!
//! Every source is brought to one form: a colour at each corner of each triangle, perhaps times a
//! texture, and perhaps with parts cut out. Looking one up takes only IEEE arithmetic, so every
//! platform gives the same bytes.

mod cutout;
pub(super) mod given;
mod opacity;
mod patch;
pub(crate) mod srgb;
mod texture;

use std::sync::Arc;

use glam::DVec3;

pub(super) use self::cutout::{Cutout, Mask};
pub(super) use self::opacity::Opacity;
pub(crate) use self::patch::Patch;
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
    /// `None` for a triangle that is whole.
    pub cutout: Option<Cutout>,
}

impl Paint {
    pub const NONE: Self = Self::plain([NEUTRAL; 3]);

    pub const fn plain(corners: [Rgb; 3]) -> Self {
        Self { corners, mapping: None, cutout: None }
    }

    /// For the triangle with its second and third corner exchanged.
    pub fn flipped(mut self) -> Self {
        self.corners.swap(1, 2);
        if let Some(mapping) = &mut self.mapping {
            mapping.uvs.swap(1, 2);
        }
        if let Some(Cutout::Texels { uvs, .. }) = &mut self.cutout {
            uvs.swap(1, 2);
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
    /// Ends with the last triangle that is not whole.
    cutouts: Vec<Option<Cutout>>,
    pub masks: Vec<Mask>,
    /// glTF blends corner colours as amounts of light; the other formats blend the sRGB values.
    pub blends_light: bool,
}

impl Appearance {
    pub fn with_capacity(triangles: usize) -> Self {
        Self { corners: Vec::with_capacity(triangles), ..Self::default() }
    }

    /// What [`push`](Self::push) allocates for this, within the capacity.
    pub fn growth_bytes(&self, paint: &Paint) -> usize {
        let mapping = usize::from(paint.mapping.is_some() && self.mappings.is_empty());
        let cutout = usize::from(paint.cutout.is_some() && self.cutouts.is_empty());
        self.corners.capacity()
            * (mapping * size_of_val(&paint.mapping) + cutout * size_of_val(&paint.cutout))
    }

    /// Adds the next triangle.
    pub fn push(&mut self, paint: Paint) {
        fn put<T: Copy>(list: &mut Vec<Option<T>>, corners: &Vec<[Rgb; 3]>, entry: Option<T>) {
            if entry.is_some() {
                list.reserve(corners.capacity() - list.len());
                list.resize(corners.len(), None);
                list.push(entry);
            }
        }
        put(&mut self.mappings, &self.corners, paint.mapping);
        put(&mut self.cutouts, &self.corners, paint.cutout);
        self.corners.push(paint.corners);
    }

    /// Texels that `cutout` takes away lend no colour.
    fn color_at(&self, triangle: usize, weights: [f64; 3], cutout: Option<Cutout>) -> Rgb {
        let blend = |[a, b, c]: [f64; 3]| a * weights[0] + b * weights[1] + c * weights[2];
        let channels = [0, 1, 2].map(|channel| self.corners[triangle].map(|color| color[channel]));
        let mapping = self.mappings.get(triangle).copied().flatten();
        if mapping.is_none() && !self.blends_light {
            return channels.map(|values| blend(values.map(f64::from)).round() as u8);
        }
        let texel = mapping.map_or([1.0; 3], |Mapping { texture, uvs }| {
            let uv = [0, 1].map(|axis| blend(uvs.map(|uv| uv[axis].into())));
            let texture = &self.textures[texture as usize];
            match cutout {
                Some(Cutout::Texels { mask, least, uvs: its_uvs }) if its_uvs == uvs => {
                    let opacity =
                        |uv| Some(self.masks[mask as usize].at(uv)).filter(|&own| own >= least);
                    texture.shown_light_at(uv, |uv| opacity(uv).unwrap_or(0).into())
                }
                _ => texture.light_at(uv),
            }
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
        appearance.map_or(NEUTRAL, |appearance| appearance.color_at(triangle, barycentric, None))
    }

    /// Whether any triangle [is cut out](Self::is_cut_out).
    pub(crate) fn has_cutouts(&self) -> bool {
        self.appearance.as_ref().is_some_and(|appearance| !appearance.cutouts.is_empty())
    }

    /// Whether parts of a triangle may be missing.
    pub(crate) fn is_cut_out(&self, triangle: usize) -> bool {
        self.cutout(triangle).is_some()
    }

    fn cutout(&self, triangle: usize) -> Option<Cutout> {
        *self.appearance.as_ref()?.cutouts.get(triangle)?
    }

    /// The weights of a point of a patch that is not cut away, near its middle.
    pub(crate) fn shown_point(&self, triangle: usize, patch: &Patch) -> Option<DVec3> {
        match self.cutout(triangle) {
            None => Some(patch.middle()),
            Some(Cutout::Nothing) => None,
            Some(Cutout::Texels { mask, least, uvs }) => {
                self.appearance.as_ref()?.masks[mask as usize].find(patch, uvs, least)
            }
        }
    }

    pub(crate) fn is_shown_at(&self, triangle: usize, weights: [f64; 3]) -> bool {
        !self.is_cut_out(triangle)
            || self.shown_point(triangle, &Patch::point(weights.into())).is_some()
    }

    /// Like [`color_at`](Self::color_at), without the colours of what is cut away.
    pub(crate) fn shown_color_at(&self, triangle: usize, weights: [f64; 3]) -> [u8; 3] {
        let (appearance, cutout) = (self.appearance.as_ref(), self.cutout(triangle));
        appearance.map_or(NEUTRAL, |appearance| appearance.color_at(triangle, weights, cutout))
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
