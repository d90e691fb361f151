//! Material libraries: `Kd` and `map_Kd`.

use std::collections::{HashMap, HashSet};
use std::error::Error;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::mesh::appearance::{Image, Rgb, Texture, Wrap};
use crate::mesh::read::colors;
use crate::mesh::read::fault::quote_name;
use crate::mesh::read::image::ImageDecoder;
use crate::mesh::read::side::{self, Folder};
use crate::mesh::read::text::{self, Cursor};

/// A material that is ready to paint with.
#[derive(Clone, Copy, Default)]
pub struct Material {
    pub color: Option<Rgb>,
    /// An index into [`Library::textures`], and where the texture lies.
    pub texture: Option<(u32, TextureTransform)>,
}

/// The options `-s` and `-o`.
#[derive(Clone, Copy)]
pub struct TextureTransform {
    scale: [f64; 2],
    offset: [f64; 2],
}

impl TextureTransform {
    /// OBJ counts v from the bottom of the image.
    pub fn apply(self, uv: [f64; 2]) -> [f32; 2] {
        let [u, v] = [0, 1].map(|axis| uv[axis] * self.scale[axis] + self.offset[axis]);
        [u as f32, (1.0 - v) as f32].map(|value| if value.is_finite() { value } else { 0.0 })
    }
}

#[derive(Default)]
struct Definition {
    color: Option<Rgb>,
    map: Option<Map>,
}

struct Map {
    name: String,
    library: PathBuf,
    placement: TextureTransform,
    wrap: Wrap,
}

/// The materials of all libraries. Textures are loaded when a face first needs them.
pub struct Library<'a> {
    folder: Folder<'a>,
    pub textures: Vec<Texture>,
    /// The `mtllib` lines and the files that have been dealt with.
    seen_lines: HashSet<String>,
    seen_files: HashSet<PathBuf>,
    /// A library is missing, which explains any material that is.
    is_incomplete: bool,
    definitions: HashMap<String, Definition>,
    materials: HashMap<String, Material>,
    images: HashMap<PathBuf, Arc<Image>>,
    decoder: ImageDecoder,
}

impl<'a> Library<'a> {
    pub fn new(folder: Folder<'a>) -> Self {
        Self {
            folder,
            textures: Vec::new(),
            seen_lines: HashSet::new(),
            seen_files: HashSet::new(),
            is_incomplete: false,
            definitions: HashMap::new(),
            materials: HashMap::new(),
            images: HashMap::new(),
            decoder: ImageDecoder::default(),
        }
    }

    /// Takes what follows `mtllib`: one name, perhaps with spaces, or several.
    pub fn load(&mut self, names: &str) {
        if !self.seen_lines.insert(names.to_owned()) {
            return;
        }
        let words = names.split_whitespace();
        let is_list = words.clone().any(|word| self.folder.search(unquote(word)).is_ok());
        if is_list && self.folder.search(unquote(names)).is_err() {
            words.for_each(|word| self.load_file(unquote(word)));
        } else {
            self.load_file(unquote(names));
        }
    }

    fn load_file(&mut self, name: &str) {
        let loaded = self.folder.search(name).and_then(|path| {
            if self.seen_files.insert(path.clone()) {
                self.parse(&text::decode(&side::load_whole(&path)?), &path);
            }
            Ok(())
        });
        if let Err(cause) = loaded {
            log::warn!(
                "cannot read the materials in {}: {cause}; going on without them",
                quote_name(name)
            );
            self.is_incomplete = true;
        }
    }

    fn parse(&mut self, text: &[u8], path: &Path) {
        let mut cursor = Cursor::new(text, 0..text.len());
        let mut current: Option<(String, Definition)> = None;
        while cursor.next_content() {
            match (cursor.word().to_ascii_lowercase().as_slice(), &mut current) {
                (b"newmtl", _) => {
                    let next = (rest_as_name(&mut cursor), Definition::default());
                    self.definitions.extend(current.replace(next));
                }
                (b"kd", Some((name, definition))) => {
                    definition.color = parse_color(&mut cursor);
                    if definition.color.is_none() {
                        log::warn!(
                            "material {}: skipped a \"Kd\" that is not RGB",
                            quote_name(name)
                        );
                    }
                }
                (b"map_kd", Some((_, definition))) => {
                    definition.map = Some(parse_map(&mut cursor, path))
                }
                _ => {}
            }
            cursor.skip_line();
        }
        self.definitions.extend(current);
    }

    pub fn material(&mut self, name: &str) -> Material {
        if let Some(&known) = self.materials.get(name) {
            return known;
        }
        let Definition { color, map } = self.definitions.remove(name).unwrap_or_else(|| {
            // Blender writes these for faces without a material.
            if !self.is_incomplete && !matches!(name, "" | "(null)" | "None") {
                log::warn!(
                    "no library defines the material {}; going on without it",
                    quote_name(name)
                );
            }
            Definition::default()
        });
        // Beside a texture, black only says that the colour is not in use.
        let color = color.filter(|&color| map.is_none() || color != [0; 3]);
        let texture = map.and_then(|map| match self.image(&map) {
            Ok(image) => {
                self.textures.push(Texture { image, wrap: [map.wrap; 2], smooth: true });
                Some((self.textures.len() as u32 - 1, map.placement))
            }
            Err(cause) => {
                log::warn!(
                    "cannot use the texture {}: {cause}; going on without it",
                    quote_name(&map.name)
                );
                None
            }
        });
        *self.materials.entry(name.to_owned()).or_insert(Material { color, texture })
    }

    fn image(&mut self, map: &Map) -> Result<Arc<Image>, Box<dyn Error>> {
        let beside_library = self.folder.beside(&map.library).search(&map.name);
        let path = beside_library.or_else(|_| self.folder.search(&map.name))?;
        if let Some(image) = self.images.get(&path) {
            return Ok(image.clone());
        }
        let image = self.decoder.decode(&side::load_whole(&path)?)?;
        self.images.insert(path, image.clone());
        Ok(image)
    }
}

/// The rest of the line. Names hold spaces and `#`, so only a `#` between blanks starts a comment.
pub fn rest_as_name(cursor: &mut Cursor) -> String {
    let line = text::name(cursor.rest_of_line());
    line.split(" # ").next().unwrap_or_default().trim().to_owned()
}

fn unquote(name: &str) -> &str {
    name.strip_prefix('"').and_then(|name| name.strip_suffix('"')).unwrap_or(name)
}

/// One number stands for a grey.
fn parse_color(cursor: &mut Cursor) -> Option<Rgb> {
    let red = cursor.real().ok()?;
    let color = if cursor.more_on_line() {
        [red, cursor.real().ok()?, cursor.real().ok()?]
    } else {
        [red; 3]
    };
    colors::to_bytes(&[color.map(|value| value as f32)])[0]
}

fn parse_map(cursor: &mut Cursor, library: &Path) -> Map {
    let mut placement = TextureTransform { scale: [1.0; 2], offset: [0.0; 2] };
    let mut wrap = Wrap::Repeat;
    loop {
        let mut ahead = cursor.clone();
        match ahead.word().to_ascii_lowercase().as_slice() {
            b"-s" => read_numbers(&mut ahead, &mut placement.scale, 3),
            b"-o" => read_numbers(&mut ahead, &mut placement.offset, 3),
            b"-t" => read_numbers(&mut ahead, &mut [], 3),
            b"-mm" => read_numbers(&mut ahead, &mut [], 2),
            b"-clamp" => {
                wrap = if ahead.word().eq_ignore_ascii_case(b"on") {
                    Wrap::Clamp
                } else {
                    Wrap::Repeat
                };
            }
            b"-blendu" | b"-blendv" | b"-bm" | b"-boost" | b"-cc" | b"-colorspace"
            | b"-imfchan" | b"-texres" | b"-type" => {
                ahead.word();
            }
            _ => break,
        }
        *cursor = ahead;
    }
    let name = unquote(&rest_as_name(cursor)).to_owned();
    Map { name, library: library.to_owned(), placement, wrap }
}

/// Reads up to `most` numbers, and keeps as many as `values` has room for.
fn read_numbers(cursor: &mut Cursor, values: &mut [f64], most: usize) {
    for index in 0..most {
        let mut ahead = cursor.clone();
        let Ok(number) = ahead.real() else { return };
        if let Some(value) = values.get_mut(index) {
            *value = number;
        }
        *cursor = ahead;
    }
}
