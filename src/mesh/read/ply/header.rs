//! The PLY header, and which of its properties make up the mesh.

use crate::base::error::Result;
use crate::mesh::read::fault::{Fault, Parsed, Places, quote};
use crate::mesh::read::scalar::{ByteOrder, Scalar};
use crate::mesh::read::section;
use crate::mesh::read::text::{self, Cursor, is_line_end};

pub struct Header {
    /// `None` for an ASCII body.
    pub byte_order: Option<ByteOrder>,
    /// Those that take up room in the body.
    pub elements: Vec<Element>,
    pub vertex_count: u64,
    pub body_offset: usize,
    /// The names of the images, if colours are read.
    pub textures: Vec<String>,
    pub has_colors: bool,
}

pub struct Element {
    name: Vec<u8>,
    /// Where the header declares it.
    offset: usize,
    pub kind: Kind,
    pub count: u64,
    pub properties: Vec<Property>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Vertices,
    Faces,
    Strips,
    Other,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Property {
    Coordinate {
        axis: usize,
        value: Scalar,
    },
    Corners {
        length: Scalar,
        item: Scalar,
    },
    Color {
        channel: usize,
        value: Scalar,
    },
    /// One of a vertex's two texture coordinates.
    Uv {
        axis: usize,
        value: Scalar,
    },
    /// Both of them for each corner of a face.
    CornerUvs {
        length: Scalar,
        item: Scalar,
    },
    TextureNumber(Scalar),
    Skipped(Scalar),
    SkippedList {
        length: Scalar,
        item: Scalar,
    },
}

impl Header {
    /// `start` is in front of the word "ply". Without `colors`, they are skipped like the rest.
    pub fn parse(text: &[u8], start: usize, colors: bool) -> Parsed<Self> {
        let mut cursor = Cursor::new(text, start..text.len());
        cursor.next_content();
        let magic = cursor.word();
        if !magic.eq_ignore_ascii_case(b"ply") {
            return Err(cursor.unexpected(magic, "\"ply\""));
        }
        cursor.skip_line();
        let lone_cr = cursor.peek() == b'\r' && !text[cursor.offset()..].starts_with(b"\r\n");

        let (mut format, mut textures) = (None, Vec::new());
        let mut elements: Vec<Element> = Vec::new();
        loop {
            cursor.next_content();
            let keyword = cursor.word();
            match (keyword.to_ascii_lowercase().as_slice(), elements.last_mut()) {
                (b"end_header", _) => break,
                (b"format", _) => format = Some(parse_format(&mut cursor)?),
                (b"element", _) => elements.push(Element::parse(&mut cursor)?),
                (b"property", Some(element)) => element.parse_property(&mut cursor)?,
                (b"property", None) => return Err(cursor.unexpected(keyword, "\"element\"")),
                (b"comment", _) if cursor.word().eq_ignore_ascii_case(b"texturefile") => {
                    textures.push(
                        text::name(cursor.rest_of_line()).trim().trim_matches('"').to_owned(),
                    );
                }
                (word, _) if word.starts_with(b"comment") || word == b"obj_info" => {}
                // Some exporters sign the file without "comment". Later on, a stray line could be
                // a damaged property, and skipping it would shift the data.
                ([_, ..], None) => {}
                _ => {
                    let expected = "\"element\", \"property\" or \"end_header\"";
                    return Err(cursor.unexpected(keyword, expected));
                }
            }
            cursor.skip_line();
        }
        let Some(byte_order) = format else {
            return Err(Fault::new(cursor.offset(), "the header has no \"format\" line"));
        };
        cursor.more_on_line();
        if byte_order.is_some() && !is_line_end(cursor.peek()) {
            return Err(Fault::new(cursor.offset(), "expected a line end after \"end_header\""));
        }
        // A binary body may begin with the byte of a line feed, so exactly one line end is taken.
        let body_offset = cursor.offset()
            + match text[cursor.offset()..] {
                [b'\r', b'\n', ..] if !lone_cr => 2,
                [b'\r' | b'\n', ..] => 1,
                _ => 0,
            };

        elements.retain(|element| element.count > 0);
        elements.iter().try_for_each(Element::check_complete)?;
        elements.retain(|element| !element.properties.is_empty());
        let mut has_colors = !textures.is_empty();
        textures.retain(|_| colors);
        for property in elements.iter_mut().flat_map(|element| &mut element.properties) {
            has_colors |= matches!(property, Property::Color { .. });
            *property = match *property {
                Property::Color { value, .. } if !colors => Property::Skipped(value),
                Property::Uv { value, .. } | Property::TextureNumber(value)
                    if textures.is_empty() =>
                {
                    Property::Skipped(value)
                }
                Property::CornerUvs { length, item } if textures.is_empty() => {
                    Property::SkippedList { length, item }
                }
                needed => needed,
            };
        }
        let mut vertices = elements.iter().filter(|element| element.kind == Kind::Vertices);
        let vertex_count = vertices.next().map_or(0, |element| element.count);
        if let Some(second) = vertices.next() {
            let cause = "a second vertex element makes the indices of faces ambiguous";
            return Err(Fault::new(second.offset, cause));
        }
        Ok(Self { byte_order, elements, vertex_count, body_offset, textures, has_colors })
    }

    /// Refuses counts that the body has no room for, or that are past the limits, so that readers
    /// can allocate for them. `least_bytes` gives the smallest size of a value.
    pub fn check_counts(&self, file: &[u8], least_bytes: impl Fn(Scalar) -> usize) -> Result<()> {
        let body_bytes = file.len() - self.body_offset;
        let mut needed_bytes = 0u128;
        for element in &self.elements {
            let record_bytes: usize =
                element.properties.iter().map(|property| least_bytes(property.first())).sum();
            needed_bytes += u128::from(element.count) * record_bytes as u128;
            if needed_bytes > body_bytes as u128 {
                let cause = format!(
                    "the file is truncated, or this count is wrong: {} records of {} do not fit \
                     in a body of {body_bytes} bytes",
                    element.count,
                    quote(&element.name)
                );
                return Err(Places::Lines(file).error(Fault::new(element.offset, cause)));
            }
            match element.kind {
                Kind::Vertices => section::check_limit(element.count, "vertices")?,
                Kind::Faces => section::check_limit(element.count, "faces")?,
                Kind::Strips | Kind::Other => {}
            }
        }
        Ok(())
    }
}

fn parse_format(cursor: &mut Cursor) -> Parsed<Option<ByteOrder>> {
    let name = cursor.word();
    match name.to_ascii_lowercase().as_slice() {
        b"ascii" => Ok(None),
        b"binary_little_endian" => Ok(Some(ByteOrder::Little)),
        b"binary_big_endian" => Ok(Some(ByteOrder::Big)),
        _ => Err(cursor.unexpected(name, "ascii, binary_little_endian or binary_big_endian")),
    }
}

fn parse_scalar(name: &[u8], cursor: &Cursor) -> Parsed<Scalar> {
    Scalar::named(name).ok_or_else(|| cursor.unexpected(name, "a type such as float or int"))
}

fn color_channel(name: &[u8]) -> Option<usize> {
    match name.strip_prefix(b"diffuse_").unwrap_or(name) {
        b"red" | b"r" => Some(0),
        b"green" | b"g" => Some(1),
        b"blue" | b"b" => Some(2),
        _ => None,
    }
}

impl Element {
    fn parse(cursor: &mut Cursor) -> Parsed<Self> {
        let offset = cursor.offset();
        let name = cursor.word().to_vec();
        let kind = match name.to_ascii_lowercase().as_slice() {
            b"vertex" | b"vertices" => Kind::Vertices,
            b"face" | b"faces" | b"polygon" | b"triangle" => Kind::Faces,
            b"tristrips" => Kind::Strips,
            _ => Kind::Other,
        };
        let count = u64::try_from(cursor.integer()?)
            .map_err(|_| Fault::new(offset, "the element's count is negative"))?;
        Ok(Self { name, offset, kind, count, properties: Vec::new() })
    }

    fn parse_property(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        let first = cursor.word();
        let property = if first.eq_ignore_ascii_case(b"list") {
            let length = parse_scalar(cursor.word(), cursor)?;
            let item = parse_scalar(cursor.word(), cursor)?;
            match (self.kind, cursor.word().to_ascii_lowercase().as_slice()) {
                (
                    Kind::Faces | Kind::Strips,
                    b"vertex_indices" | b"vertex_index" | b"vertex_indexes" | b"vertex_ids"
                    | b"vertices" | b"indices",
                ) => Property::Corners { length, item },
                (Kind::Faces, b"texcoord" | b"texcoords") => Property::CornerUvs { length, item },
                _ => Property::SkippedList { length, item },
            }
        } else {
            let value = parse_scalar(first, cursor)?;
            match (self.kind, cursor.word().to_ascii_lowercase().as_slice()) {
                (Kind::Vertices, &[name @ b'x'..=b'z']) => {
                    Property::Coordinate { axis: usize::from(name - b'x'), value }
                }
                (Kind::Vertices, b"s" | b"u" | b"texture_u" | b"texture_s") => {
                    Property::Uv { axis: 0, value }
                }
                (Kind::Vertices, b"t" | b"v" | b"texture_v" | b"texture_t") => {
                    Property::Uv { axis: 1, value }
                }
                (Kind::Faces | Kind::Strips, b"texnumber") => Property::TextureNumber(value),
                (Kind::Vertices | Kind::Faces | Kind::Strips, name) => color_channel(name)
                    .map_or(Property::Skipped(value), |channel| Property::Color { channel, value }),
                _ => Property::Skipped(value),
            }
        };
        self.properties.push(property);
        Ok(())
    }

    fn check_complete(&self) -> Parsed<()> {
        let needed: &[_] = match self.kind {
            Kind::Vertices => &["x", "y", "z"],
            Kind::Faces | Kind::Strips => &["vertex_indices"],
            Kind::Other => &[],
        };
        for &name in needed {
            let found = self.properties.iter().filter(|p| p.role() == Some(name)).count();
            if found != 1 {
                let element = quote(&self.name);
                let cause = format!("the element {element} needs one {name:?}, and has {found}");
                return Err(Fault::new(self.offset, cause));
            }
        }
        Ok(())
    }

    /// Names a record for a message, as in `"face" 3 of 12`.
    pub fn describe(&self, index: u64) -> String {
        format!("{} {} of {}", quote(&self.name), index + 1, self.count)
    }
}

impl Property {
    /// The type of the first value: all that there is of an empty list.
    pub fn first(self) -> Scalar {
        match self {
            Self::Coordinate { value, .. }
            | Self::Color { value, .. }
            | Self::Uv { value, .. }
            | Self::TextureNumber(value)
            | Self::Skipped(value) => value,
            Self::Corners { length, .. }
            | Self::CornerUvs { length, .. }
            | Self::SkippedList { length, .. } => length,
        }
    }

    fn role(self) -> Option<&'static str> {
        match self {
            Self::Coordinate { axis, .. } => Some(["x", "y", "z"][axis]),
            Self::Corners { .. } => Some("vertex_indices"),
            _ => None,
        }
    }
}
