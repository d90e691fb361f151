//! The textures of COLLADA and FBX materials, each image decoded once.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io;
use std::sync::Arc;

use super::fault::quote_name;
use super::image::ImageDecoder;
use crate::mesh::appearance::{Image, Texture, Wrap};

#[derive(Default)]
pub(super) struct Textures {
    pub list: Vec<Texture>,
    /// By name; `None` for one that failed.
    images: HashMap<String, Option<Arc<Image>>>,
    decoder: ImageDecoder,
}

impl Textures {
    /// The index in `list`. An image that fails gives one warning, and `None`.
    pub fn add<'a>(
        &mut self,
        name: &str,
        wrap: [Wrap; 2],
        load: impl FnOnce() -> io::Result<Cow<'a, [u8]>>,
    ) -> Option<u32> {
        let image = self.images.entry(name.to_owned()).or_insert_with(|| {
            let image = load().map_err(Into::into).and_then(|bytes| self.decoder.decode(&bytes));
            let name = quote_name(name);
            image
                .inspect_err(|cause| {
                    log::warn!("cannot read the texture {name}: {cause}; going on without it");
                })
                .ok()
        });
        self.list.push(Texture { image: image.clone()?, wrap, smooth: true });
        Some(self.list.len() as u32 - 1)
    }
}
