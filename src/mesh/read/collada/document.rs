//! References between elements, and the arrays of numbers behind them.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use percent_encoding::percent_decode_str;

use crate::base::error::Result;
use crate::mesh::read::fault::quote_name;
use crate::mesh::read::text::number;
use crate::mesh::read::xml_tree::Node;

pub struct Document<'a> {
    pub root: Node<'a>,
    /// By element name as well, since exporters give a node and its geometry one id.
    ids: HashMap<(&'a str, Cow<'a, str>), Vec<Node<'a>>>,
    /// By element, so that an array is parsed once however many use it.
    arrays: RefCell<HashMap<usize, Rc<Vec<f64>>>>,
}

impl<'a> Document<'a> {
    pub fn new(root: Node<'a>) -> Result<Self> {
        /// A place in the table as that grows, and a short list.
        const BYTES_PER_ID: usize = 200;
        let mut ids = HashMap::<_, Vec<_>>::new();
        for node in root.subtree() {
            if let Some(id) = node.get("id") {
                root.reading().take(BYTES_PER_ID)?;
                ids.entry((node.name(), id)).or_default().push(node);
            }
        }
        Ok(Self { root, ids, arrays: RefCell::default() })
    }

    /// The element of one of these kinds that `url` means where `from` says it.
    pub fn find(&self, from: Node, url: &str, kinds: &[&'static str]) -> Option<Node<'a>> {
        let id = url.strip_prefix('#').unwrap_or(url);
        let spellings = [Cow::Borrowed(id), percent_decode_str(id).decode_utf8_lossy()];
        let lookup = |id: &str, kind| self.ids.get(&(kind, Cow::Owned(id.to_owned())));
        let found =
            spellings.iter().find_map(|id| kinds.iter().find_map(|&kind| lookup(id, kind)))?;
        // Ids should be unique, but some exporters call the positions of every mesh the same.
        let before = found.partition_point(|node| node.index < from.index);
        Some(found[before.saturating_sub(1)])
    }

    /// The element that the attribute `key` of `from` refers to.
    pub fn follow(&self, from: Node, key: &str, kinds: &[&'static str]) -> Result<Node<'a>> {
        let url = from.require(key)?;
        self.find(from, &url, kinds).ok_or_else(|| {
            let name = quote_name(&url);
            from.error(match url.find('#') {
                Some(1..) => format!("{name} lies in another file; export the scene as one file"),
                _ => format!("the file has no {} {name}", kinds[0]),
            })
        })
    }

    /// The numbers that an `input` refers to, of which each element must have `width` or more.
    pub fn source(&self, input: Node, width: usize) -> Result<Source> {
        let source = self.follow(input, "source", &["source"])?;
        let accessor = source.child("technique_common").and_then(|common| common.child("accessor"));
        let array = match (source.child("float_array").or(source.child("int_array")), accessor) {
            (None, Some(accessor)) => {
                self.follow(accessor, "source", &["float_array", "int_array"])?
            }
            (own, _) => own.ok_or_else(|| source.error("it has no numbers"))?,
        };
        let known = self.arrays.borrow().get(&array.index).cloned();
        let values = known.map_or_else(|| reals(array).map(Rc::new), Ok)?;
        self.arrays.borrow_mut().insert(array.index, values.clone());

        let (mut offset, mut stride, mut columns) = (0, width, Vec::new());
        if let Some(accessor) = accessor {
            (offset, stride) =
                (accessor.count_or("offset", 0)?, accessor.count_or("stride", width)?);
            // A parameter without a name is a gap.
            let named = accessor.all("param").enumerate().filter(|(_, p)| p.get("name").is_some());
            columns.extend(named.map(|(column, _)| column).take(width));
        }
        if columns.len() < width {
            columns = (0..width).collect();
        }
        let span = columns[width - 1] + 1;
        if stride < span {
            return Err(
                source.error(format!("its stride is {stride}, and it needs {span} numbers"))
            );
        }
        // The counts that files state are often wrong, so the array decides.
        let spare = values.len().saturating_sub(offset).checked_sub(span);
        let count = spare.map_or(0, |spare| spare / stride + 1);
        Ok(Source { values, offset, stride, columns, count })
    }
}

/// Some exporters follow the locale. Only white space separates numbers here, so a comma between
/// digits is a decimal mark.
pub fn real(word: &[u8]) -> Option<f64> {
    number::real(word).or_else(|| {
        let is_mark = |w: &[u8]| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit();
        let mut word = word.to_vec();
        let mark = word.windows(3).position(is_mark)? + 1;
        word[mark] = b'.';
        number::real(&word)
    })
}

pub fn reals(element: Node) -> Result<Vec<f64>> {
    element.words("a number", real)
}

/// The child `input` of `parent` with this semantic.
pub fn input<'a>(parent: Node<'a>, semantic: &str) -> Option<Node<'a>> {
    parent.all("input").find(|input| input.has("semantic", semantic))
}

pub fn require_input<'a>(parent: Node<'a>, semantic: &str) -> Result<Node<'a>> {
    input(parent, semantic).ok_or_else(|| parent.error(format!("it has no input {semantic}")))
}

pub struct Source {
    values: Rc<Vec<f64>>,
    offset: usize,
    stride: usize,
    columns: Vec<usize>,
    count: usize,
}

impl Source {
    /// `N` is the width that it was opened with.
    pub fn get<const N: usize>(&self, index: usize) -> Option<[f64; N]> {
        (index < self.count).then(|| self.at(index))
    }

    fn at<const N: usize>(&self, index: usize) -> [f64; N] {
        std::array::from_fn(|at| self.values[self.offset + index * self.stride + self.columns[at]])
    }

    pub fn iter<const N: usize>(&self) -> impl ExactSizeIterator<Item = [f64; N]> {
        (0..self.count).map(|index| self.at(index))
    }
}
