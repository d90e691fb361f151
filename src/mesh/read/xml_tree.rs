//! A whole XML document in memory, for the formats whose elements refer to each other.
//!
//! The elements lie in one list, so that no depth of nesting can exhaust the stack.

use std::borrow::Cow;
use std::fmt::Display;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::fault::{Fault, Places, quote, quote_name};
use super::reading::Reading;
use super::text::number;
use crate::base::error::{Error, Result};

struct Entry<'a> {
    tag: BytesStart<'a>,
    offset: usize,
    parent: Option<usize>,
    /// The index after the last of its descendants.
    end: usize,
    text: Cow<'a, str>,
}

pub(super) struct Tree<'a> {
    source: &'a str,
    reading: &'a Reading,
    /// In the order of the document, from the root on.
    entries: Vec<Entry<'a>>,
}

impl<'a> Tree<'a> {
    /// Reads to the end of the root element.
    pub fn parse(source: &'a str, reading: &'a Reading) -> Result<Self> {
        let error =
            |at, cause: String| Places::Lines(source.as_bytes()).error(Fault::new(at, cause));
        let mut reader = Reader::from_str(source);
        // Exporters write the names of files and objects unescaped.
        reader.config_mut().allow_dangling_amp = true;
        let (mut entries, mut open) = (Vec::<Entry>::new(), None::<usize>);
        while open.is_some() || entries.is_empty() {
            let offset = reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|cause| {
                let cause = quote_name(&cause.to_string());
                let cause = format!("the XML is truncated or malformed: {cause}");
                error(reader.error_position() as usize, cause)
            })?;
            let written = source.get(offset..reader.buffer_position() as usize).unwrap_or_default();
            let opens = matches!(event, Event::Start(_));
            let text = match event {
                Event::Start(tag) | Event::Empty(tag) => {
                    let index = entries.len();
                    reading.push(
                        &mut entries,
                        Entry { tag, offset, parent: open, end: index + 1, text: "".into() },
                    )?;
                    open = if opens { Some(index) } else { open };
                    continue;
                }
                Event::End(_) => {
                    if let Some(index) = open {
                        entries[index].end = entries.len();
                        open = entries[index].parent;
                    }
                    continue;
                }
                Event::Text(_) => Cow::Borrowed(written),
                Event::GeneralRef(_) => unescape(written).unwrap_or(written.into()),
                Event::CData(data) => Cow::Owned(str::to_owned(&data)),
                Event::Eof => {
                    let cause = "the XML is truncated: it ends inside an element";
                    return Err(error(offset, cause.into()));
                }
                _ => continue,
            };
            match open.map(|index| &mut entries[index].text) {
                Some(own) if own.trim_ascii_start().is_empty() => *own = text,
                Some(own) => {
                    reading.take(
                        text.len() + if let Cow::Borrowed(own) = own { own.len() } else { 0 },
                    )?;
                    own.to_mut().push_str(&text);
                }
                None => {}
            }
        }
        Ok(Self { source, reading, entries })
    }

    pub fn root(&self) -> Node<'_> {
        Node { tree: self, index: 0 }
    }
}

/// An element.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    tree: &'a Tree<'a>,
    /// Tells it from the other elements of its document.
    pub index: usize,
}

impl<'a> Node<'a> {
    fn entry(self) -> &'a Entry<'a> {
        &self.tree.entries[self.index]
    }

    pub fn reading(self) -> &'a Reading {
        self.tree.reading
    }

    /// Without its prefix.
    pub fn name(self) -> &'a str {
        self.entry().tag.local_name().into_inner()
    }

    /// Of its tag in the document.
    pub fn offset(self) -> usize {
        self.entry().offset
    }

    pub fn text(self) -> &'a str {
        self.entry().text.trim_ascii()
    }

    /// An attribute with its entities replaced.
    pub fn get(self, key: &str) -> Option<Cow<'a, str>> {
        let mut attributes = self.entry().tag.attributes();
        attributes.with_checks(false);
        let raw = attributes.map_while(|attribute| attribute.ok()).find(|a| a.key.0 == key)?.value;
        let plain = raw.contains('&').then(|| unescape(&raw).ok().map(Cow::into_owned));
        Some(plain.flatten().map_or(raw, Cow::Owned))
    }

    pub fn has(self, key: &str, value: &str) -> bool {
        self.get(key).is_some_and(|own| own == value)
    }

    pub fn require(self, key: &str) -> Result<Cow<'a, str>> {
        self.get(key).ok_or_else(|| self.error(format!("it has no {key:?}")))
    }

    /// An attribute that is a whole number from 0.
    pub fn count_or(self, key: &str, default: usize) -> Result<usize> {
        self.get(key).map_or(Ok(default), |value| {
            let word = value.as_bytes().trim_ascii();
            number::integer(word).and_then(|count| count.try_into().ok()).ok_or_else(|| {
                self.error(format!("{key:?}: {}", number::complaint(word, "a whole number from 0")))
            })
        })
    }

    pub fn parent(self) -> Option<Self> {
        self.entry().parent.map(|index| Self { index, ..self })
    }

    pub fn children(self) -> impl Iterator<Item = Self> + use<'a> {
        let within = move |index| (index < self.entry().end).then_some(Self { index, ..self });
        std::iter::successors(within(self.index + 1), move |child| within(child.entry().end))
    }

    /// Itself and everything within it.
    pub fn subtree(self) -> impl Iterator<Item = Self> + use<'a> {
        (self.index..self.entry().end).map(move |index| Self { index, ..self })
    }

    pub fn all(self, name: &'static str) -> impl Iterator<Item = Self> + use<'a> {
        self.children().filter(move |child| child.name() == name)
    }

    pub fn child(self, name: &'static str) -> Option<Self> {
        self.all(name).next()
    }

    pub fn require_child(self, name: &'static str) -> Result<Self> {
        self.child(name).ok_or_else(|| self.error(format!("it has no element {name:?}")))
    }

    pub fn indices(self) -> Result<Vec<u32>> {
        self.words("a whole number from 0", |word| number::integer(word)?.try_into().ok())
    }

    /// Its text as a list, whose memory has been taken.
    pub fn words<T>(self, expected: &str, parse: impl Fn(&[u8]) -> Option<T>) -> Result<Vec<T>> {
        let (mut values, reading) = (Vec::new(), self.reading());
        // Most lists are short, and need no more.
        reading.make_room(&mut values, self.text().len().div_ceil(2).min(16))?;
        for word in self.text().split_ascii_whitespace().map(str::as_bytes) {
            let value = parse(word).ok_or_else(|| self.error(number::complaint(word, expected)))?;
            reading.push(&mut values, value)?;
        }
        Ok(values)
    }

    /// As in `line 3: element "p"`. Counting the lines takes a pass over the file.
    pub fn place(self) -> String {
        let line = Places::Lines(self.tree.source.as_bytes()).name(self.entry().offset);
        format!("{line}: element {}", quote(self.name().as_bytes()))
    }

    #[cold]
    pub fn error(self, cause: impl Display) -> Error {
        Error::input(format!("{}: {cause}", self.place()))
    }
}
