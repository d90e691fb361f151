//! The chunks of a .vox file: its models, its palette and the nodes of its scene.

use std::collections::{HashMap, HashSet};
use std::io::Read;

use glam::I64Vec3;

use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::formats::{elements, read_error};
use crate::voxels::dense::check_memory;

pub(super) type Dictionary = HashMap<String, String>;

pub(super) struct Model {
    pub size: I64Vec3,
    /// The count, and then x, y, z and a number in the palette for each voxel.
    content: Vec<u8>,
}

impl Model {
    pub fn voxels(&self) -> &[[u8; 4]] {
        &self.content.as_chunks().0[1..]
    }
}

/// Of an animation, only the first frame is kept.
pub(super) enum Node {
    Transform { attributes: Dictionary, child: i32, layer: i32, frame: Dictionary },
    Group(Vec<i32>),
    Shape(Option<i32>),
}

#[derive(Default)]
pub(super) struct File {
    pub models: Vec<Model>,
    pub nodes: HashMap<i32, Node>,
    pub hidden_layers: HashSet<i32>,
    /// RGBA for the numbers from 1 on.
    pub palette: Option<Vec<[u8; 4]>>,
    size: Option<I64Vec3>,
}

pub(super) fn damaged(cause: &str) -> Error {
    Error::input(format!("the .vox file is damaged: {cause}; write it again"))
}

pub(super) fn is_hidden(attributes: &Dictionary) -> bool {
    attributes.get("_hidden").is_some_and(|flag| flag == "1")
}

impl File {
    pub fn read(reader: &mut dyn Read, progress: &Progress) -> Result<Self> {
        elements::skip(reader, 8)?;
        let (id, [content_bytes, children_bytes]) = chunk_header(reader)?;
        if &id != b"MAIN" {
            return Err(damaged("it has no MAIN chunk"));
        }
        elements::skip(reader, content_bytes)?;
        progress.begin("reading", children_bytes);
        let (mut file, children) = (Self::default(), &mut reader.take(children_bytes));
        let mut held_bytes = 0;
        while children.limit() > 0 {
            progress.check()?;
            let (id, [content_bytes, children_bytes]) = chunk_header(children)?;
            file.add(&id, elements::exactly(children, content_bytes, progress.room())?)
                .ok_or_else(|| {
                    damaged(&format!("a chunk of the type {} makes no sense", id.escape_ascii()))
                })?;
            elements::skip(children, children_bytes)?;
            progress.advance(content_bytes);
            held_bytes += content_bytes;
            check_memory(progress.room(), held_bytes)?;
        }
        Ok(file)
    }

    fn add(&mut self, id: &[u8; 4], content: Vec<u8>) -> Option<()> {
        let mut rest = Content(&content);
        match id {
            b"SIZE" => {
                let size = [rest.number()?, rest.number()?, rest.number()?].map(i64::from);
                self.size = Some(size.into()).filter(|_| size.iter().all(|&side| side >= 0));
            }
            b"XYZI" => {
                let (size, count) = (self.size.take()?, rest.count()?);
                let mut model = Model { size, content };
                model.content.truncate(count.checked_add(1)?.checked_mul(4)?);
                let is_within = |voxel: &[u8; 4]| (0..3).all(|at| i64::from(voxel[at]) < size[at]);
                (model.voxels().len() == count && model.voxels().iter().all(is_within))
                    .then_some(())?;
                self.models.push(model);
            }
            b"RGBA" => self.palette = Some(content.as_chunks().0.get(..255)?.to_vec()),
            b"LAYR" => {
                let (layer, attributes) = (rest.number()?, rest.dictionary()?);
                self.hidden_layers.extend(is_hidden(&attributes).then_some(layer));
            }
            b"nTRN" | b"nGRP" | b"nSHP" => {
                let (number, attributes) = (rest.number()?, rest.dictionary()?);
                let node = match id {
                    b"nTRN" => {
                        let [child, _, layer] = [rest.number()?, rest.number()?, rest.number()?];
                        let frame =
                            if rest.count()? > 0 { rest.dictionary()? } else { Dictionary::new() };
                        Node::Transform { attributes, child, layer, frame }
                    }
                    b"nGRP" => Node::Group(
                        (0..rest.count()?).map(|_| rest.number()).collect::<Option<_>>()?,
                    ),
                    _ => Node::Shape(if rest.count()? > 0 { Some(rest.number()?) } else { None }),
                };
                self.nodes.insert(number, node);
            }
            _ => {}
        }
        Some(())
    }
}

/// Its type, and the sizes of its content and its children.
fn chunk_header(reader: &mut dyn Read) -> Result<([u8; 4], [u64; 2])> {
    let mut words = [[0; 4]; 3];
    reader.read_exact(words.as_flattened_mut()).map_err(read_error)?;
    let [id, sizes @ ..] = words;
    Ok((id, sizes.map(|size| u32::from_le_bytes(size).into())))
}

struct Content<'a>(&'a [u8]);

impl Content<'_> {
    fn number(&mut self) -> Option<i32> {
        Some(i32::from_le_bytes(*self.0.split_off(..4)?.first_chunk()?))
    }

    fn count(&mut self) -> Option<usize> {
        self.number()?.try_into().ok()
    }

    fn string(&mut self) -> Option<String> {
        let length = self.count()?;
        Some(String::from_utf8_lossy(self.0.split_off(..length)?).into_owned())
    }

    fn dictionary(&mut self) -> Option<Dictionary> {
        (0..self.count()?).map(|_| Some((self.string()?, self.string()?))).collect()
    }
}
