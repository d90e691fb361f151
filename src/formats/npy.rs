//! NumPy's .npy: an element for each voxel, indexed `[x, y, z]`.

use std::io::{self, BufRead, Read, Write};

use super::{dense, read_error};
use crate::base::error::{Error, Result};
use crate::base::parallel::in_order;
use crate::fields::values::Element as Stored;
use crate::grid::Grid;
use crate::octree::runs::{Piece, expand};
use crate::voxels::Voxels;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
/// The axes in C order.
pub(super) const ORDER: [usize; 3] = [0, 1, 2];

pub(super) fn write(voxels: &Voxels, writer: &mut dyn Write) -> io::Result<()> {
    write_voxels_header(voxels, writer)?;
    write_array(voxels, ORDER, writer)
}

/// Just the elements. `order` lists the axes, the slowest running first.
pub(super) fn write_array(
    voxels: &Voxels,
    order: [usize; 3],
    writer: &mut dyn Write,
) -> io::Result<()> {
    let (pieces, mut bytes) = (voxels.pieces([[0; 3], voxels.grid.dims()], order), Vec::new());
    if voxels.field().is_some() {
        let fill = |piece: &Piece| voxels.dense_bytes(piece);
        return in_order(&pieces, fill, |bytes| writer.write_all(&bytes));
    }
    // Runs are small, so the pieces of a mask can share one buffer.
    let find = |piece: &Piece| (voxels.octree.runs(piece), piece.len());
    in_order(&pieces, find, |(runs, len)| {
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

/// The file has no placement, so the voxels are of size 1 from the origin on.
pub(super) fn read(reader: &mut dyn BufRead) -> Result<Voxels> {
    let header = read_header(reader)?;
    let value = |key: &str| {
        let after =
            header.split_once(key).map(|(_, rest)| rest.trim_start_matches(['\'', '"', ':', ' ']));
        after.ok_or_else(|| {
            Error::input(format!("the .npy header has no '{key}'; the file is damaged"))
        })
    };
    let element = Element::parse(value("descr")?.split(['\'', '"']).next().unwrap_or_default())?;
    let shape = value("shape")?.split_inclusive(')').next().unwrap_or_default();
    let lengths = shape.split(['(', ',', ')', ' ', 'L']).filter(|length| !length.is_empty());
    let dims = lengths
        .map(str::parse)
        .collect::<Result<Vec<u32>, _>>()
        .ok()
        .and_then(|dims| dims.try_into().ok());
    let dims = dims.ok_or_else(|| {
        Error::input(format!(
            "the array has shape {shape:.40}, but voxels need three axes, indexed [x, y, z]"
        ))
    })?;
    let order = if value("fortran_order")?.starts_with("True") { [2, 1, 0] } else { ORDER };

    let (mut raw, mut has_labels) = (Vec::new(), false);
    let voxels = dense::read(Grid::new(dims, [0.0; 3], 1.0)?, order, |count, voxels| {
        raw.resize(count * element.bytes, 0);
        reader.read_exact(&mut raw).map_err(read_error)?;
        has_labels = has_labels || element.has_labels(&raw);
        element.decode(&raw, voxels)
    })?;
    if has_labels {
        log::warn!(
            "the array has other numbers than 0 and 1, and is read as a mask of all that are not 0"
        );
    }
    match reader.fill_buf().map_err(read_error)? {
        [] => Ok(voxels),
        _ => Err(Error::input("other data follows the array; the header or the file is damaged")),
    }
}

pub(super) fn read_header(reader: &mut dyn BufRead) -> Result<String> {
    let (mut start, mut length) = ([0; 8], [0; 4]);
    reader.read_exact(&mut start).map_err(read_error)?;
    let length_bytes = match start[6] {
        1 => 2,
        2 | 3 => 4,
        version => return Err(Error::input(format!(".npy version {version} is not known"))),
    };
    reader.read_exact(&mut length[..length_bytes]).map_err(read_error)?;
    let (length, mut header) = (u32::from_le_bytes(length), Vec::new());
    if reader.take(length.into()).read_to_end(&mut header).map_err(read_error)? < length as usize {
        return Err(read_error(io::ErrorKind::UnexpectedEof.into()));
    }
    Ok(String::from_utf8_lossy(&header).into_owned())
}

struct Element {
    bytes: usize,
    /// For floats, the bytes of 1 and of -0 as the file stores them.
    float: Option<[Vec<u8>; 2]>,
}

impl Element {
    fn parse(descr: &str) -> Result<Self> {
        let (bytes, one) = match descr.trim_start_matches(['<', '>', '|', '=']) {
            "b1" | "u1" | "i1" => (1, None),
            "u2" | "i2" => (2, None),
            "u4" | "i4" => (4, None),
            "u8" | "i8" => (8, None),
            "f2" => (2, Some(0x3c00)),
            "f4" => (4, Some(1f32.to_bits().into())),
            "f8" => (8, Some(1f64.to_bits())),
            _ => {
                return Err(Error::input(format!(
                    "the array's type {descr:.40?} is not bool, an integer or a float; save it as bool"
                )));
            }
        };
        let stored = |bits: u64| match descr.starts_with('>') {
            true => bits.to_be_bytes()[8 - bytes..].to_vec(),
            false => bits.to_le_bytes()[..bytes].to_vec(),
        };
        Ok(Self { bytes, float: one.map(|one| [stored(one), stored(1 << (8 * bytes - 1))]) })
    }

    /// Whether an integer is neither 0 nor 1, nor the 255 of a mask.
    fn has_labels(&self, raw: &[u8]) -> bool {
        let is_label = |byte: &u8| (2..u8::MAX).contains(byte);
        self.float.is_none() && raw.iter().fold(false, |any, byte| any | is_label(byte))
    }

    /// Any integer but 0 is set. Floats other than 0 and 1 could be distances or probabilities.
    fn decode(&self, raw: &[u8], voxels: &mut Vec<u8>) -> Result<()> {
        let is_zero = |element: &[u8]| element.iter().all(|&byte| byte == 0);
        let elements = raw.chunks_exact(self.bytes);
        match &self.float {
            None if self.bytes == 1 => voxels.extend(raw.iter().map(|&byte| u8::from(byte != 0))),
            None => voxels.extend(elements.map(|element| u8::from(!is_zero(element)))),
            Some([one, negative_zero]) => {
                if !elements
                    .clone()
                    .all(|element| is_zero(element) || element == one || element == negative_zero)
                {
                    return Err(Error::input(
                        "the array has floats other than 0 and 1; save a comparison, such as `array > 0.5`, or for distances `array < 0`",
                    ));
                }
                voxels.extend(elements.map(|element| u8::from(element == one)));
            }
        }
        Ok(())
    }
}
