//! The textures of all formats but glTF, each image decoded once.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io;
use std::sync::Arc;

use super::fault::quote_name;
use super::image::ImageDecoder;
use super::reading::Reading;
use crate::mesh::appearance::{Appearance, Cutout, Image, Mask, Opacity, Texture, Wrap};

pub(super) const LACKS_UVS: &str =
    "some faces have a texture but no valid texture coordinates, and go without it";

/// What in an image says where a surface is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Opaque {
    /// Its alpha channel, or without one its brightness.
    White,
    /// Its alpha channel, or without one its darkness.
    Black,
    /// The inverse of its alpha channel.
    Clear,
}

/// A material's mask, and the least opacity that it shows.
#[derive(Clone, Copy)]
pub(super) struct Stencil(u32, u16);

impl Stencil {
    pub fn at(self, uvs: [[f32; 2]; 3]) -> Cutout {
        Cutout::Texels { mask: self.0, least: self.1, uvs }
    }
}

pub(super) struct Textures<'a> {
    reading: &'a Reading,
    list: Vec<Texture>,
    masks: Vec<Mask>,
    /// By key; `None` for one that failed.
    images: HashMap<String, Option<Arc<Image>>>,
    /// By the address of one of `images`.
    derived: HashMap<(*const Image, Opaque), Option<Arc<Opacity>>>,
    decoder: ImageDecoder,
}

impl<'a> Textures<'a> {
    pub fn new(reading: &'a Reading) -> Self {
        let (list, masks, images, derived, decoder) = Default::default();
        Self { reading, list, masks, images, derived, decoder }
    }

    /// An image that fails gives one warning with its `name`, and `None`.
    pub fn image<'b>(
        &mut self,
        [key, name]: [&str; 2],
        load: impl FnOnce() -> io::Result<Cow<'b, [u8]>>,
    ) -> Option<Arc<Image>> {
        let decode = || {
            let image =
                load().map_err(Into::into).and_then(|file| self.decoder.decode(file, self.reading));
            let name = quote_name(name);
            image
                .inspect_err(|cause| {
                    self.reading.warn(format!(
                        "cannot read the texture {name}: {cause}; going on without it"
                    ));
                })
                .ok()
        };
        self.images.entry(key.to_owned()).or_insert_with(decode).clone()
    }

    /// Returns the texture's index.
    pub fn add(&mut self, image: Arc<Image>, wrap: [Wrap; 2]) -> u32 {
        self.list.push(Texture { image, wrap, smooth: true });
        self.list.len() as u32 - 1
    }

    /// For a material whose colours come from `texture`. `None` if the image cuts nothing away, or
    /// everything, which is an exporter's mistake.
    pub fn add_mask(
        &mut self,
        (image, wrap): (Arc<Image>, [Wrap; 2]),
        opaque: Opaque,
        texture: Option<u32>,
    ) -> Option<Stencil> {
        // Exporters name the colours' image for the sake of its alpha, even if it has none.
        let is_color = texture.is_some_and(|at| Arc::ptr_eq(&self.list[at as usize].image, &image));
        let opacity = match &image.alpha {
            Some(alpha) if opaque != Opaque::Clear => alpha.clone(),
            None if is_color || opaque == Opaque::Clear => return None,
            _ => (self.derived.entry((Arc::as_ptr(&image), opaque)))
                .or_insert_with(|| derive(&image, opaque, self.reading))
                .clone()?,
        };
        let least = opacity.faintest_shown();
        if opacity.most() == 0 || least <= opacity.least.into() {
            return None;
        }
        self.masks.push(Mask { opacity, wrap });
        Some(Stencil(self.masks.len() as u32 - 1, least))
    }

    pub fn complete(self, appearance: &mut Appearance) {
        (appearance.textures, appearance.masks) = (self.list, self.masks);
    }
}

fn derive(image: &Image, opaque: Opaque, reading: &Reading) -> Option<Arc<Opacity>> {
    reading.take(Opacity::size_bytes(image.size)).ok()?;
    let brightness = image.pixels.iter().map(|&[r, g, b]| r.max(g).max(b));
    let texels = match opaque {
        Opaque::White => brightness.collect(),
        Opaque::Black => brightness.map(|value| !value).collect(),
        Opaque::Clear => image.alpha.as_ref()?.texels().iter().map(|value| !value).collect(),
    };
    Opacity::new(image.size, texels).map(Arc::new)
}
