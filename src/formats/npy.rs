//! NumPy's .npy: an element for each voxel, indexed `[x, y, z]`.

use std::io::{self, BufRead, Read, Write};

use super::{elements, read_error};
use crate::base::error::{Error, Result};
use crate::base::parallel::in_order;
use crate::base::progress::Progress;
use crate::fields::values::{Element as Stored, Field};
use crate::grid::Grid;
use crate::mesh::quote;
use crate::octree::runs::{Piece, RUNS_BYTES, expand};
use crate::voxels::Voxels;
use crate::voxels::dense::number::{Class, Type};
use crate::voxels::dense::{DenseOptions, Intake};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
/// The axes in C order.
pub(super) const ORDER: [usize; 3] = [0, 1, 2];

pub(super) fn write(
    voxels: &Voxels,
    progress: &Progress,
    writer: &mut dyn Write,
) -> io::Result<()> {
    write_voxels_header(voxels, writer)?;
    write_array(voxels, ORDER, progress, writer)
}

/// Just the elements. `order` lists the axes, the slowest running first.
pub(super) fn write_array(
    voxels: &Voxels,
    order: [usize; 3],
    progress: &Progress,
    writer: &mut dyn Write,
) -> io::Result<()> {
    let (pieces, mut bytes) = (voxels.pieces([[0; 3], voxels.grid.dims()], order), Vec::new());
    if voxels.field().is_some() {
        let fill = |piece: &Piece| voxels.dense_bytes(piece);
        let bytes = pieces[0].len() * voxels.element().bytes();
        return in_order(&pieces, (progress, bytes), fill, |bytes| writer.write_all(&bytes));
    }
    // Runs are small, so the pieces of a mask can share one buffer.
    let find = |piece: &Piece| (voxels.octree.runs(piece), piece.len());
    in_order(&pieces, (progress, RUNS_BYTES), find, |(runs, len)| {
        bytes.resize(len, 0);
        expand(&runs, &mut bytes);
        writer.write_all(&bytes)
    })
}

pub(super) fn write_voxels_header(voxels: &Voxels, writer: &mut dyn Write) -> io::Result<()> {
    let descr = match voxels.element() {
        Stored::Bool => "|b1",
        Stored::U8 => "|u1",
        Stored::U16 => "<u2",
        Stored::F32 => "<f4",
    };
    write_header(descr, &voxels.grid.dims().map(|dim| dim as usize), writer)
}

/// For elements that follow in C order.
pub(super) fn write_header(descr: &str, shape: &[usize], writer: &mut dyn Write) -> io::Result<()> {
    let lengths: Vec<_> = shape.iter().map(usize::to_string).collect();
    let shape = lengths.join(", ") + if shape.len() == 1 { "," } else { "" };
    let mut header =
        format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({shape}), }}");
    // Ten bytes come before the header and a line feed ends it; the data starts at a multiple of 64.
    header.push_str(&" ".repeat((header.len() + 11).next_multiple_of(64) - header.len() - 11));
    header.push('\n');
    writer.write_all(
        &[MAGIC, &[1, 0], &(header.len() as u16).to_le_bytes(), header.as_bytes()].concat(),
    )
}

/// What the format cannot say.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Meaning {
    pub field: Option<Field>,
    pub band: Option<f32>,
    /// For an array of its dims.
    pub grid: Option<Grid>,
}

/// Any integer but 0 is set. Floats other than 0 and 1 could be distances or probabilities, so they
/// need a `field` to be expected.
pub(super) fn read(
    reader: &mut dyn BufRead,
    Meaning { field, band, grid }: Meaning,
    progress: &Progress,
) -> Result<Voxels> {
    let header = Header::read(reader)?;
    let (number, mut has_labels) = (header.number()?, false);
    let bare = Grid::unplaced(header.dims()?)?;
    let grid = grid.filter(|grid| grid.dims() == bare.dims()).unwrap_or(bare);
    let mut intake = Intake::new(grid, header.order(), progress);
    let field = field.filter(|&field| (field == Field::Label) != (number.class == Class::Float));
    elements::each_run(reader, number.bytes, intake.left(), |element, count| {
        let value = number.value(element);
        if field.is_some() {
            return intake.push(value, count);
        }
        if ![0.0, 1.0].contains(&value) {
            if number.class == Class::Float {
                return Err(Error::input(
                    "the array has floats other than 0 and 1; save a comparison, such as `array > 0.5`, or for distances `array < 0`; Python's `load` also takes a `field`",
                ));
            }
            // A mask may also have 255, or all bits set.
            has_labels |= value != 255.0 && element.iter().any(|&byte| byte != u8::MAX);
        }
        intake.push(u8::from(value != 0.0).into(), count)
    })?;
    if has_labels {
        log::warn!(
            "the array has other numbers than 0 and 1, and is read as a mask of all that are not 0"
        );
    }
    let mut hints = DenseOptions::new();
    (hints.field, hints.band) = (field, band);
    match reader.fill_buf().map_err(read_error)? {
        [] => intake.finish_with_hints(hints),
        _ => Err(Error::input("other data follows the array; the header or the file is damaged")),
    }
}

pub(super) struct Header {
    pub descr: String,
    pub shape: Vec<u32>,
    pub is_fortran: bool,
}

impl Header {
    pub fn read(reader: &mut dyn Read) -> Result<Self> {
        let text = read_text(reader)?;
        let value = |key: &str| {
            let after = text
                .split_once(key)
                .map(|(_, rest)| rest.trim_start_matches(['\'', '"', ':', ' ']));
            after.ok_or_else(|| {
                Error::input(format!("the .npy header has no '{key}'; the file is damaged"))
            })
        };
        let descr = value("descr")?.split(['\'', '"']).next().unwrap_or_default().to_owned();
        let shape = value("shape")?.split_inclusive(')').next().unwrap_or_default();
        let lengths = shape.split(['(', ',', ')', ' ', 'L']).filter(|length| !length.is_empty());
        let shape =
            lengths.map(str::parse).collect::<Result<_, _>>().map_err(|_| wrong_shape(shape))?;
        Ok(Self { descr, shape, is_fortran: value("fortran_order")?.starts_with("True") })
    }

    pub fn dims(&self) -> Result<[u32; 3]> {
        let lengths = || self.shape.iter().map(u32::to_string).collect::<Vec<_>>().join(", ");
        self.shape[..].try_into().map_err(|_| wrong_shape(&format!("({})", lengths())))
    }

    /// The axes, the slowest running first.
    pub fn order(&self) -> [usize; 3] {
        if self.is_fortran { [2, 1, 0] } else { ORDER }
    }

    /// The type without its byte order, as in `f4`, and whether that is big-endian.
    pub fn code(&self) -> (&str, bool) {
        (self.descr.trim_start_matches(['<', '>', '|', '=']), self.descr.starts_with('>'))
    }

    pub fn number(&self) -> Result<Type> {
        let (code, is_big_endian) = self.code();
        let class = match code {
            "b1" | "u1" | "u2" | "u4" | "u8" => Class::Unsigned,
            "i1" | "i2" | "i4" | "i8" => Class::Signed,
            "f2" | "f4" | "f8" => Class::Float,
            _ => {
                return Err(Error::input(format!(
                    "the array's type {} is not bool, an integer or a float; save it as bool",
                    quote(self.descr.as_bytes())
                )));
            }
        };
        Ok(Type::new(class, (code.as_bytes()[1] - b'0').into(), is_big_endian))
    }
}

fn wrong_shape(shape: &str) -> Error {
    let shape: String = shape.chars().filter(|c| !c.is_control()).take(40).collect();
    Error::input(format!(
        "the array has shape {shape}, but voxels need three axes, indexed [x, y, z]"
    ))
}

fn read_text(reader: &mut dyn Read) -> Result<String> {
    /// NumPy itself refuses a header of over 10,000 bytes, unless it is told otherwise.
    const MOST_BYTES: u32 = 1 << 20;
    let (mut start, mut length) = ([0; 8], [0; 4]);
    reader.read_exact(&mut start).map_err(read_error)?;
    let length_bytes = match start[6] {
        _ if !start.starts_with(MAGIC) => return Err(Error::input("this is no NumPy array")),
        1 => 2,
        2 | 3 => 4,
        version => return Err(Error::input(format!(".npy version {version} is not known"))),
    };
    reader.read_exact(&mut length[..length_bytes]).map_err(read_error)?;
    let length = u32::from_le_bytes(length);
    if length > MOST_BYTES {
        return Err(Error::input("the .npy header is too long; the file is damaged"));
    }
    let mut text = vec![0; length as usize];
    reader.read_exact(&mut text).map_err(read_error)?;
    Ok(String::from_utf8_lossy(&text).into_owned())
}
