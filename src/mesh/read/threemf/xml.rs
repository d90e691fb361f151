//! Walking the elements of an XML part.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::events::attributes::Attribute;
use quick_xml::events::{BytesStart, Event};

use crate::base::error::{Error, Result};
use crate::mesh::read::fault::{Fault, Parsed, Places, quote, quote_name};
use crate::mesh::read::reading::{Reading, Step};
use crate::mesh::read::text::{self, number};

pub struct Xml<'a> {
    part: &'a str,
    text: Cow<'a, str>,
    reading: &'a Reading,
}

impl<'a> Xml<'a> {
    pub fn new(part: &'a str, bytes: &'a [u8], reading: &'a Reading) -> Step<Self> {
        Ok(Self { part, text: text::decode_verbatim(bytes, reading)?, reading })
    }

    /// Calls `visit` for each element in turn, and checks that the document is whole.
    pub fn visit(&self, mut visit: impl FnMut(&Element) -> Parsed<()>) -> Result<()> {
        let mut reader = Reader::from_str(&self.text);
        let mut depth = 0;
        loop {
            self.reading.proceed()?;
            let offset = reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|cause| {
                let cause = format!("the XML is malformed: {}", quote_name(&cause.to_string()));
                self.error(Fault::new(reader.error_position() as usize, cause))
            })?;
            let opens = matches!(event, Event::Start(_));
            match event {
                Event::Start(tag) | Event::Empty(tag) => {
                    visit(&Element { tag, depth, offset }).map_err(|fault| self.error(fault))?;
                    depth += usize::from(opens);
                }
                Event::End(_) => depth = depth.saturating_sub(1),
                Event::Eof if depth == 0 => return Ok(()),
                Event::Eof => {
                    let cause = "the XML is truncated: it ends inside an element";
                    return Err(self.error(Fault::new(offset, cause)));
                }
                _ => {}
            }
        }
    }

    pub fn error(&self, fault: Fault) -> Error {
        let error = Places::Lines(self.text.as_bytes()).error(fault);
        Error::input(format!("{}, {error}", quote_name(self.part)))
    }
}

pub struct Element<'a> {
    tag: BytesStart<'a>,
    /// 0 for the root.
    pub depth: usize,
    pub offset: usize,
}

impl Element<'_> {
    /// Without its prefix.
    pub fn name(&self) -> &str {
        self.tag.local_name().into_inner()
    }

    pub fn prefix(&self) -> &str {
        self.tag.name().prefix().map_or("", |prefix| prefix.into_inner())
    }

    #[cold]
    pub fn fault(&self, cause: impl AsRef<str>) -> Fault {
        Fault::new(
            self.offset,
            format!("element {}: {}", quote(self.name().as_bytes()), cause.as_ref()),
        )
    }

    pub fn attributes(&self) -> impl Iterator<Item = Parsed<Attribute<'_>>> {
        let mut attributes = self.tag.attributes();
        // The check for repeated names allocates, for every vertex.
        attributes.with_checks(false);
        attributes.map(|attribute| attribute.map_err(|cause| self.fault(cause.to_string())))
    }

    /// The values of these attributes as they are written, found in one pass.
    pub fn raw<const N: usize>(&self, keys: [&str; N]) -> Parsed<[Option<Cow<'_, str>>; N]> {
        let mut values = [const { None }; N];
        for attribute in self.attributes() {
            let Attribute { key, value } = attribute?;
            if let Some(at) = keys.iter().position(|&wanted| wanted == key.0)
                && values[at].replace(value).is_some()
            {
                return Err(self.fault(format!("it has {:?} twice", keys[at])));
            }
        }
        Ok(values)
    }

    /// An attribute with its entities replaced.
    pub fn get(&self, key: &str) -> Parsed<Option<String>> {
        let [value] = self.raw([key])?;
        Ok(value.map(|raw| {
            quick_xml::escape::unescape(&raw).map_or_else(|_| raw.to_string(), Cow::into_owned)
        }))
    }

    pub fn require(&self, key: &str) -> Parsed<String> {
        self.get(key)?.ok_or_else(|| self.missing(key))
    }

    fn missing(&self, key: &str) -> Fault {
        self.fault(format!("it has no {key:?}"))
    }

    pub fn real(&self, key: &str, value: Option<&str>) -> Parsed<f64> {
        self.parse(key, value, "a number", number::real)
    }

    pub fn index(&self, key: &str, value: Option<&str>) -> Parsed<u32> {
        self.parse(key, value, "a whole number from 0", |word| {
            number::integer(word)?.try_into().ok()
        })
    }

    pub fn require_index(&self, key: &str) -> Parsed<u32> {
        self.index(key, self.raw([key])?[0].as_deref())
    }

    #[inline]
    fn parse<T>(
        &self,
        key: &str,
        value: Option<&str>,
        expected: &str,
        parse: impl Fn(&[u8]) -> Option<T>,
    ) -> Parsed<T> {
        let word = value.ok_or_else(|| self.missing(key))?.as_bytes().trim_ascii();
        parse(word)
            .ok_or_else(|| self.fault(format!("{key:?}: {}", number::complaint(word, expected))))
    }
}
