//! The diffuse colour or texture of a material's common profile, and its cut-outs.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::Loader;
use super::document::{Document, reals};
use crate::base::error::Result;
use crate::mesh::appearance::{Image, Wrap};
use crate::mesh::read::colors::is_grey;
use crate::mesh::read::faces::{Look, rgb};
use crate::mesh::read::fault::quote_name;
use crate::mesh::read::reading::Reading;

use crate::mesh::read::textures::{Opaque, Textures};
use crate::mesh::read::xml_tree::Node;

/// Colours are never worth refusing a mesh for.
pub fn or_warn<T>(result: Result<T>, element: Node) -> Option<T> {
    let warn =
        |error: &_| element.reading().warn(format!("{error}; going on without these colours"));
    result.inspect_err(warn).ok()
}

/// Whether a file has colours of corners, a diffuse texture, or a diffuse colour but grey.
pub fn has_colors(root: Node) -> bool {
    let is_colored = |color| {
        reals(color).is_ok_and(|values| values.first_chunk().is_some_and(|&rgb| !is_grey(rgb)))
    };
    root.subtree().any(|node| match node.name() {
        "input" => node.has("semantic", "COLOR"),
        "diffuse" => node.child("texture").is_some() || node.child("color").is_some_and(is_colored),
        _ => false,
    })
}

/// What an instance makes of the material symbols in its geometry.
#[derive(Default, PartialEq, Eq, Hash)]
pub struct Bindings(BTreeMap<String, Binding>);

#[derive(PartialEq, Eq, Hash)]
struct Binding {
    url: String,
    /// From an effect's names for texture coordinates to the geometry's sets.
    sets: BTreeMap<String, String>,
}

impl Bindings {
    pub fn of(instance: Node) -> Self {
        let pair = |node: Node, keys: [&str; 2]| {
            Some((node.get(keys[0])?.into_owned(), node.get(keys[1])?.into_owned()))
        };
        let binding = |node: Node| {
            let (symbol, url) = pair(node, ["symbol", "target"])?;
            let sets =
                node.all("bind_vertex_input").filter_map(|n| pair(n, ["semantic", "input_set"]));
            Some((symbol, Binding { url, sets: sets.collect() }))
        };
        Self(instance.subtree().filter_map(binding).collect())
    }
}

/// With the effect's name for the texture coordinates that it uses.
type Material<'a> = (Look, Option<Cow<'a, str>>);

pub struct Materials<'a> {
    load: Loader<'a>,
    pub textures: Textures<'a>,
    /// By element.
    known: HashMap<usize, Material<'a>>,
}

impl<'a> Materials<'a> {
    pub fn new(load: Loader<'a>, reading: &'a Reading) -> Self {
        Self { load, textures: Textures::new(reading), known: HashMap::new() }
    }

    /// The look of a primitive's faces, and the set of texture coordinates that is bound to it.
    pub fn look<'b>(
        &mut self,
        document: &Document<'a>,
        bindings: &'b Bindings,
        primitive: Node,
    ) -> (Look, Option<&'b str>) {
        let symbol = primitive.get("material").unwrap_or_default();
        let binding = bindings.0.get(&*symbol);
        // Without a binding, exporters mean the material of that id.
        let url = binding.map_or(&*symbol, |binding| &binding.url);
        let Some(material) = document.find(primitive, url, &["material"]) else {
            return Default::default();
        };
        if !self.known.contains_key(&material.index) {
            let read = or_warn(self.read(document, material), material).unwrap_or_default();
            self.known.insert(material.index, read);
        }
        let (look, coordinates) = &self.known[&material.index];
        let set = binding.zip(coordinates.as_deref()).and_then(|(own, name)| own.sets.get(name));
        (*look, set.map(String::as_str))
    }

    fn read(&mut self, document: &Document<'a>, material: Node<'a>) -> Result<Material<'a>> {
        let effect =
            document.follow(material.require_child("instance_effect")?, "url", &["effect"])?;
        let technique = effect.child("profile_COMMON").and_then(|common| common.child("technique"));
        let slot = technique.into_iter().flat_map(Node::children).find_map(|shading| {
            shading.child(if shading.name() == "constant" { "emission" } else { "diffuse" })
        });
        let transparent = technique
            .into_iter()
            .flat_map(Node::children)
            .find_map(|shading| shading.child("transparent"));
        let shared = || parameter(effect, &slot?.child("param")?.get("ref")?)?.children().last();
        let color = slot.and_then(|slot| slot.child("color")).or_else(shared).map(|color| {
            let values = reals(color)?;
            values.first_chunk().copied().map(rgb).ok_or_else(|| color.error("it needs 3 numbers"))
        });
        let [texture, mask] = [slot, transparent].map(|slot| slot?.child("texture"));
        let [image, mask_image] = [texture, mask]
            .map(|own| or_warn(self.image(document, effect, own?), effect).flatten());
        let index = image.map(|(image, wrap)| self.textures.add(image, wrap));
        let opaque = match transparent.and_then(|slot| slot.get("opaque")).as_deref() {
            Some("RGB_ZERO") => Opaque::Black,
            Some("A_ZERO") => Opaque::Clear,
            _ => Opaque::White,
        };
        let stencil = mask_image.and_then(|image| self.textures.add_mask(image, opaque, index));
        let look = Look { color: color.transpose()?, texture: index, stencil };
        Ok((look, texture.or(mask).and_then(|texture| texture.get("texcoord"))))
    }

    fn image(
        &mut self,
        document: &Document,
        effect: Node,
        texture: Node,
    ) -> Result<Option<(Arc<Image>, [Wrap; 2])>> {
        let name = texture.require("texture")?;
        let sampler = parameter(effect, &name).and_then(|parameter| parameter.child("sampler2D"));
        // Version 1.5 names the image in the sampler and 1.4 in a surface. Some files skip both.
        let url = sampler.and_then(|sampler| match sampler.child("instance_image") {
            Some(instance) => instance.get("url"),
            None => {
                let surface =
                    parameter(effect, sampler.child("source")?.text())?.child("surface")?;
                Some(surface.child("init_from")?.text().into())
            }
        });
        let url = url.unwrap_or(name);
        let image = document.find(texture, &url, &["image"]);
        let missing = || texture.error(format!("the file has no image {}", quote_name(&url)));
        let origin = image.ok_or_else(missing)?.require_child("init_from")?;
        let path = origin.child("ref").unwrap_or(origin).text();
        // 3ds Max writes the scheme in front of relative paths too.
        let path =
            path.strip_prefix("file://").filter(|rest| rest.starts_with('.')).unwrap_or(path);

        let wrap = ["wrap_s", "wrap_t"].map(|key| {
            match sampler.and_then(|sampler| sampler.child(key)).map(Node::text) {
                Some("CLAMP" | "BORDER") => Wrap::Clamp,
                Some("MIRROR") => Wrap::Mirror,
                _ => Wrap::Repeat,
            }
        });
        let image = self.textures.image([path, path], || (self.load)(path).map(Cow::Owned));
        Ok(image.map(|image| (image, wrap)))
    }
}

fn parameter<'a>(effect: Node<'a>, sid: &str) -> Option<Node<'a>> {
    effect.subtree().find(|node| node.name() == "newparam" && node.has("sid", sid))
}
