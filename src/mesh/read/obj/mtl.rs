//! Material libraries: `Kd`, `map_Kd` and `map_d`.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::mesh::appearance::{Image, Rgb, Wrap};
use crate::mesh::read::faces::from_top;
use crate::mesh::read::fault::quote_name;
use crate::mesh::read::reading::Reading;
use crate::mesh::read::side::{self, Folder};
use crate::mesh::read::text::{self, Cursor};
use crate::mesh::read::textures::{Opaque, Stencil, Textures};
use crate::mesh::read::{Request, colors};

/// A material that is ready to paint with.
#[derive(Clone, Copy, Default)]
pub struct Material {
    pub color: Option<Rgb>,
    /// An index into [`Library::textures`], and where the texture lies.
    pub texture: Option<(u32, TextureTransform)>,
    pub stencil: Option<(Stencil, TextureTransform)>,
}

/// The options `-s` and `-o`.
#[derive(Clone, Copy)]
pub struct TextureTransform {
    scale: [f64; 2],
    offset: [f64; 2],
}

impl TextureTransform {
    pub fn apply(self, uv: [f64; 2]) -> [f32; 2] {
        from_top([0, 1].map(|axis| uv[axis] * self.scale[axis] + self.offset[axis]))
    }
}

#[derive(Default)]
struct Definition {
    color: Option<Rgb>,
    map: Option<Map>,
    mask: Option<Map>,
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
    reading: &'a Reading,
    pub textures: Textures<'a>,
    /// The `mtllib` lines and the files that have been dealt with.
    seen_lines: HashSet<String>,
    seen_files: HashSet<PathBuf>,
    /// A library is missing, which explains any material that is.
    is_incomplete: bool,
    definitions: HashMap<String, Definition>,
    materials: HashMap<String, Material>,
}

impl<'a> Library<'a> {
    pub fn new(Request { folder, reading, .. }: Request<'a>) -> Self {
        Self {
            folder,
            reading,
            textures: Textures::new(reading),
            seen_lines: HashSet::new(),
            seen_files: HashSet::new(),
            is_incomplete: false,
            definitions: HashMap::new(),
            materials: HashMap::new(),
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
                let bytes = side::load_whole(&path, self.reading)?;
                self.parse(
                    &text::decode_within(&bytes, self.reading).map_err(io::Error::other)?,
                    &path,
                );
                self.reading.free(bytes);
            }
            Ok(())
        });
        if let Err(cause) = loaded {
            self.reading.warn(format!(
                "cannot read the materials in {}: {cause}; going on without them",
                quote_name(name)
            ));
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
                        self.reading.warn(format!(
                            "material {}: skipped a \"Kd\" that is not RGB",
                            quote_name(name)
                        ));
                    }
                }
                (b"map_d", Some((_, definition))) => {
                    definition.mask = Some(parse_map(&mut cursor, path))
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
        let Definition { color, map, mask } = self.definitions.remove(name).unwrap_or_else(|| {
            // Blender writes these for faces without a material.
            if !self.is_incomplete && !matches!(name, "" | "(null)" | "None") {
                self.reading.warn(format!(
                    "no library defines the material {}; going on without it",
                    quote_name(name)
                ));
            }
            Definition::default()
        });
        // Beside a texture, black only says that the colour is not in use.
        let color = color.filter(|&color| map.is_none() || color != [0; 3]);
        let texture = map.and_then(|map| {
            let image = self.image(&map)?;
            Some((self.textures.add(image, [map.wrap; 2]), map.placement))
        });
        let stencil = mask.and_then(|map| {
            let (image, texture) = (self.image(&map)?, texture.map(|(index, _)| index));
            Some((
                self.textures.add_mask((image, [map.wrap; 2]), Opaque::White, texture)?,
                map.placement,
            ))
        });
        *self.materials.entry(name.to_owned()).or_insert(Material { color, texture, stencil })
    }

    fn image(&mut self, map: &Map) -> Option<Arc<Image>> {
        let beside_library = self.folder.beside(&map.library).search(&map.name);
        let path = beside_library.or_else(|_| self.folder.search(&map.name));
        let key = path.as_ref().map_or(map.name.clone(), |path| path.display().to_string());
        self.textures
            .image([&key, &map.name], || side::load_whole(&path?, self.reading).map(Cow::Owned))
    }
}

/// Whether the start of the first library that `names` holds has a texture, or a colour but grey.
pub fn has_colors(names: &str, Request { folder, reading, .. }: Request) -> bool {
    /// Some hundred materials.
    const MOST_BYTES: u64 = 64 << 10;
    let mut spellings = [names].into_iter().chain(names.split_whitespace().next());
    let path = spellings.find_map(|name| folder.peek(unquote(name)).ok());
    let bytes =
        path.and_then(|path| side::load_start(&path, MOST_BYTES, reading).ok()).unwrap_or_default();
    let text = text::decode(&bytes);
    let mut cursor = Cursor::new(&text, 0..text.len());
    while cursor.next_content() {
        match cursor.word().to_ascii_lowercase().as_slice() {
            b"map_kd" => return true,
            b"kd" if parse_color(&mut cursor).is_some_and(|color| !colors::is_grey(color)) => {
                return true;
            }
            _ => cursor.skip_line(),
        }
    }
    false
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
