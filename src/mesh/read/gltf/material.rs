//! Base colours: the material's factor, times `COLOR_0`, times its texture, all as light.
//! Their alphas, multiplied likewise, say what is cut out.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine2, DMat2, DVec2};

use super::accessor::Accessor;
use super::document::{self, Document};
use super::json::Json;
use super::primitive::{Faces, Primitive};
use crate::base::error::Result;
use crate::mesh::appearance::{Cutout, Image, Mapping, Mask, Paint, Texture, Wrap, srgb};
use crate::mesh::read::colors::is_grey;
use crate::mesh::read::fault::quote_name;
use crate::mesh::read::image::ImageDecoder;
use crate::mesh::read::reading::{Reading, Step};
use crate::mesh::read::scene::Prototype;
use crate::mesh::read::side;

#[derive(Default)]
pub struct Materials {
    pub textures: Vec<Texture>,
    pub masks: Vec<Mask>,
    /// For each of `textures`, the index in `masks` of its alpha.
    mask_indices: Vec<Option<u32>>,
    /// From the file's texture indices to those in `textures`; `None` for one that failed.
    known_textures: HashMap<usize, Option<u32>>,
    images: HashMap<usize, Option<Arc<Image>>>,
    decoder: ImageDecoder,
}

/// Colours are never worth refusing a mesh for.
fn or_warn<T>(result: Result<Option<T>>, without: &str, reading: &Reading) -> Option<T> {
    result.unwrap_or_else(|error| {
        reading.warn(format!("{error}; going on without {without}"));
        None
    })
}

impl Materials {
    /// Paints the triangles that `shape` is about to get, if the primitive has a colour.
    pub fn paint<'a>(
        &mut self,
        document: &Document<'a>,
        primitive: &Primitive<'_, 'a>,
        faces: &Faces,
        shape: &mut Prototype,
    ) -> Step {
        let reading = document.reading;
        let material = or_warn(base_color(document, &primitive.json), "this material", reading);
        let has_colors = primitive.json.get("attributes").get("COLOR_0").exists();
        let colors = has_colors.then(|| primitive.attribute(document, "COLOR_0", 3..=4));
        let colors =
            or_warn(colors.transpose(), "these vertex colours", reading).map(Accessor::normalized);
        if material.is_none() && colors.is_none() {
            return Ok(());
        }
        let Base { factor, texture, alpha_mode } = material.unwrap_or(Base {
            factor: [1.0; 4],
            texture: None,
            alpha_mode: AlphaMode::Opaque,
        });
        let tint = |&vertex: &u32| {
            let color = colors.as_ref().map_or([1.0; 3], |colors| colors.get(vertex as usize));
            [0, 1, 2].map(|channel| srgb::encode(factor[channel] * color[channel]))
        };
        let tints: Vec<_> = faces.vertices.iter().map(tint).collect();
        let mapped = texture.and_then(|info| {
            let texture =
                or_warn(self.texture(document, &info.get("index")), "this texture", reading)?;
            let uvs = coordinates(document, primitive, &info, &faces.vertices);
            Some((texture, or_warn(uvs.map(Some), "this texture", reading)?))
        });
        let alphas = colors.as_ref().filter(|colors| colors.width() == 4);
        let paint = |triangle: &[u32; 3]| {
            let mapping = mapped.as_ref().map(|(texture, uvs)| Mapping {
                texture: *texture,
                uvs: triangle.map(|corner| uvs[corner as usize]),
            });
            // A triangle counts as its most opaque corner.
            let alpha = alphas.map_or(1.0, |alphas| {
                let alpha =
                    |corner: u32| alphas.get::<4>(faces.vertices[corner as usize] as usize)[3];
                triangle.map(alpha).into_iter().fold(0.0, f64::max)
            });
            let cutout = self.cutout(alpha_mode, factor[3] * alpha, mapping);
            Paint { corners: triangle.map(|corner| tints[corner as usize]), mapping, cutout }
        };
        let more = shape.triangles.len() + faces.triangles.len() - shape.paints.len();
        reading.make_room(&mut shape.paints, more)?;
        shape.paints.resize(shape.triangles.len(), Paint::NONE);
        faces
            .triangles
            .iter()
            .try_for_each(|triangle| reading.push(&mut shape.paints, paint(triangle)))
    }

    /// For a triangle whose texture's alpha is multiplied by `factor`.
    fn cutout(&self, mode: AlphaMode, factor: f64, mapping: Option<Mapping>) -> Option<Cutout> {
        let masked = mapping.and_then(|own| {
            let mask = self.mask_indices[own.texture as usize]?;
            Some((mask, &*self.masks[mask as usize].opacity, own.uvs))
        });
        let least = match mode {
            AlphaMode::Opaque => return None,
            AlphaMode::Mask { cutoff } if cutoff <= 0.0 => return None,
            _ if factor <= 0.0 => return Some(Cutout::Nothing),
            AlphaMode::Mask { cutoff } => (cutoff / factor * 255.0).ceil() as u16,
            AlphaMode::Blend => masked?.1.faintest_shown(),
        };
        Cutout::of(least, masked)
    }

    /// A texture or image that fails gives its error once, and `None` from then on.
    fn texture<'a>(
        &mut self,
        document: &Document<'a>,
        reference: &Json<'a>,
    ) -> Result<Option<u32>> {
        const NEAREST: u64 = 9728;
        let index = reference.index()?;
        if let Some(&known) = self.known_textures.get(&index) {
            return Ok(known);
        }
        self.known_textures.insert(index, None);
        let texture = document.lookup("textures", reference)?;
        let sampler = match texture.get("sampler").present() {
            Some(reference) => document.lookup("samplers", &reference)?,
            None => texture.get("sampler"),
        };
        let wrap = [parse_wrap(&sampler.get("wrapS"))?, parse_wrap(&sampler.get("wrapT"))?];
        let smooth = sampler.get("magFilter").whole_or(0)? != NEAREST;
        let source = texture.get("source").present();
        let source = source.ok_or_else(|| texture.error("it has no PNG or JPEG image"))?;
        let Some(image) = self.image(document, &source)? else { return Ok(None) };
        let known = Some(self.textures.len() as u32);
        self.mask_indices.push(image.alpha.is_some().then_some(self.masks.len() as u32));
        self.masks.extend(image.alpha.clone().map(|opacity| Mask { opacity, wrap }));
        self.textures.push(Texture { image, wrap, smooth });
        self.known_textures.insert(index, known);
        Ok(known)
    }

    fn image<'a>(
        &mut self,
        document: &Document<'a>,
        reference: &Json<'a>,
    ) -> Result<Option<Arc<Image>>> {
        let index = reference.index()?;
        if let Some(known) = self.images.get(&index) {
            return Ok(known.clone());
        }
        self.images.insert(index, None);
        let json = document.lookup("images", reference)?;
        let uri = json.get("uri");
        let bytes =
            if let Some(view) = json.get("bufferView").present() {
                Cow::Borrowed(document.view(&view)?)
            } else if let Some(bytes) = document::embedded(&uri, document.reading)? {
                Cow::Owned(bytes)
            } else {
                let name = uri.string()?;
                let path = document::locate(name, |name| document.folder.search(name));
                let loaded = path.and_then(|path| side::load_whole(&path, document.reading));
                Cow::Owned(loaded.map_err(|cause| {
                    uri.error(format!("cannot read {}: {cause}", quote_name(name)))
                })?)
            };
        let image = self.decoder.decode(bytes, document.reading);
        let image =
            image.map_err(|cause| json.error(format!("cannot decode the image: {cause}")))?;
        self.images.insert(index, Some(image.clone()));
        Ok(Some(image))
    }
}

/// Whether a primitive has vertex colours, a texture, or a colour but grey.
pub fn has_colors<'a>(document: &Document<'a>, primitive: &Json<'a>) -> bool {
    let is_colored =
        |Base { factor: [r, g, b, _], texture, .. }| texture.is_some() || !is_grey([r, g, b]);
    primitive.get("attributes").get("COLOR_0").exists()
        || base_color(document, primitive).ok().flatten().is_some_and(is_colored)
}

#[derive(Clone, Copy)]
enum AlphaMode {
    Opaque,
    Mask { cutoff: f64 },
    Blend,
}

struct Base<'a> {
    factor: [f64; 4],
    /// The reference to it.
    texture: Option<Json<'a>>,
    alpha_mode: AlphaMode,
}

/// Of a primitive that has a material.
fn base_color<'a>(document: &Document<'a>, primitive: &Json<'a>) -> Result<Option<Base<'a>>> {
    let Some(reference) = primitive.get("material").present() else { return Ok(None) };
    let material = document.lookup("materials", &reference)?;
    let (factor, texture) =
        match material.extension("KHR_materials_pbrSpecularGlossiness").present() {
            Some(model) => (model.get("diffuseFactor"), model.get("diffuseTexture")),
            None => {
                let model = material.get("pbrMetallicRoughness");
                (model.get("baseColorFactor"), model.get("baseColorTexture"))
            }
        };
    let alpha_mode = match material.get("alphaMode").string() {
        Ok("MASK") => {
            AlphaMode::Mask { cutoff: material.get("alphaCutoff").number().unwrap_or(0.5) }
        }
        Ok("BLEND") => AlphaMode::Blend,
        _ => AlphaMode::Opaque,
    };
    Ok(Some(Base { factor: factor.numbers_or([1.0; 4])?, texture: texture.present(), alpha_mode }))
}

fn parse_wrap(code: &Json) -> Result<Wrap> {
    Ok(match code.whole_or(0)? {
        33071 => Wrap::Clamp,
        33648 => Wrap::Mirror,
        _ => Wrap::Repeat,
    })
}

/// Where `vertices` lie in the texture that `info` refers to, after `KHR_texture_transform`.
fn coordinates<'a>(
    document: &Document<'a>,
    primitive: &Primitive<'_, 'a>,
    info: &Json<'a>,
    vertices: &[u32],
) -> Result<Vec<[f32; 2]>> {
    let extension = info.extension("KHR_texture_transform");
    let set = extension.get("texCoord").whole_or(info.get("texCoord").whole_or(0)?)?;
    let uvs = primitive.attribute(document, &format!("TEXCOORD_{set}"), 2..=2)?;

    let angle = extension.get("rotation").present().map_or(Ok(0.0), |angle| angle.number())?;
    // The platform's own sine and cosine differ in the last bit from one to the next.
    let (sin, cos) = libm::sincos(angle);
    // Anticlockwise as seen in the image, where v points down.
    let rotation = DMat2::from_cols_array(&[cos, -sin, sin, cos]);
    let scale = DMat2::from_diagonal(extension.get("scale").numbers_or([1.0; 2])?.into());
    let offset = extension.get("offset").numbers_or([0.0; 2])?;
    let transform = DAffine2::from_mat2_translation(rotation * scale, offset.into());
    let moved = |&vertex: &u32| {
        let uv = transform.transform_point2(DVec2::from(uvs.get(vertex as usize))).as_vec2();
        if uv.is_finite() { uv.into() } else { [0.0; 2] }
    };
    Ok(vertices.iter().map(moved).collect())
}
