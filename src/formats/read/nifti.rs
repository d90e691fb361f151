//! The array of a NIfTI file, and what its extensions say of it.

use std::io::Read;

use serde_json::Value;

use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::fields::values::Field;
use crate::formats::deflate::X_FASTEST;
use crate::formats::header::MAX_HEADER_BYTES;
use crate::formats::header::nifti::{self as header, Array};
use crate::formats::nifti::{COMMENT_EXTENSION, INTENT_LABEL};
use crate::formats::{elements, names};
use crate::mesh::MeshSpace;
use crate::voxels::Voxels;
use crate::voxels::dense::number::{Class, Type};
use crate::voxels::dense::{DenseOptions, Intake};

/// `start` is what the reader begins with.
pub(super) fn read(start: &[u8], reader: &mut dyn Read, progress: &Progress) -> Result<Voxels> {
    let array = header::read_array(start)?;
    if array.is_detached {
        return Err(Error::input(
            "this header has its voxels in an .img file; save the image as one .nii or .nii.gz",
        ));
    }
    if array.further_dims.iter().any(|&length| length > 1) {
        return Err(Error::input(format!(
            "the image has further axes of {:?}, for time or channels; save one volume of it",
            array.further_dims
        )));
    }
    let (number, grid) = (number(&array)?, header::read(start)?.in_space(MeshSpace::Lps));

    elements::skip(reader, array.header_bytes as u64)?;
    // Some writers leave the offset at 0. Four bytes say whether there are extensions.
    let between = array.offset_bytes.saturating_sub(array.header_bytes as u64).max(4);
    let extensions = elements::exactly(reader, between.min(MAX_HEADER_BYTES), progress.room())?;
    elements::skip(reader, between - extensions.len() as u64)?;
    let mut hints = hints(&extensions, array.is_big_endian).unwrap_or_default();
    hints.field = hints.field.or((array.intent as u64 == INTENT_LABEL).then_some(Field::Label));

    let mut intake = Intake::new(grid, X_FASTEST, progress);
    intake.check_promise(&hints)?;
    let scale = scaling(array.scale, number);
    elements::each_run(reader, number.bytes, intake.left(), |element, count| {
        intake.push(scale(number.value(element)), count)
    })?;
    elements::finish(reader)?;
    intake.finish_with_hints(hints)
}

fn number(array: &Array) -> Result<Type> {
    let (class, bytes) = match array.datatype {
        2 => (Class::Unsigned, 1),
        4 => (Class::Signed, 2),
        8 => (Class::Signed, 4),
        16 => (Class::Float, 4),
        64 => (Class::Float, 8),
        256 => (Class::Signed, 1),
        512 => (Class::Unsigned, 2),
        768 => (Class::Unsigned, 4),
        1024 => (Class::Signed, 8),
        1280 => (Class::Unsigned, 8),
        other => {
            return Err(Error::input(format!(
                "the NIfTI datatype {other} is no integer or float of 8 to 64 bits; save the image \
                 as uint8"
            )));
        }
    };
    Ok(Type::new(class, bytes, array.is_big_endian))
}

/// From a stored number to its value.
fn scaling([slope, intercept]: [f64; 2], number: Type) -> impl Fn(f64) -> f64 {
    /// With a coarser slope, values that are not whole may be meant.
    const FINE_SLOPE: f64 = 0.25;
    let intercept = if intercept.is_finite() { intercept } else { 0.0 };
    let is_scaled = slope.is_normal() && (slope, intercept) != (1.0, 0.0);
    // nibabel spreads a mask or labels over the whole range of the stored integers. The nearest that
    // those come to a whole number is that number. A little more allows for the slope's 32 bits.
    let is_spread = number.class != Class::Float && slope.abs() < FINE_SLOPE;
    let slack = 0.51 * slope.abs() + 4.0 * f64::from(f32::EPSILON) * intercept.abs();
    move |stored| {
        let value = if is_scaled { stored * slope + intercept } else { return stored };
        if is_spread && (value - value.round()).abs() <= slack { value.round() } else { value }
    }
}

/// From the first comment that is a JSON object.
fn hints(extensions: &[u8], is_big_endian: bool) -> Option<DenseOptions> {
    let word = |bytes: &[u8]| Type::new(Class::Unsigned, 4, is_big_endian).value(bytes) as usize;
    let mut rest = extensions.get(4..).filter(|_| extensions[0] != 0)?;
    loop {
        let size_bytes = word(rest.get(..4)?);
        let (head, text) = rest.split_off(..size_bytes)?.split_at_checked(8)?;
        let text = text.split(|&byte| byte == 0).next()?;
        if word(&head[4..]) == COMMENT_EXTENSION as usize
            && let Ok(Value::Object(mut notes)) = serde_json::from_slice(text)
        {
            return Some(names::hints(
                notes.remove(names::KEY).and_then(|list| serde_json::from_value(list).ok()),
                notes.get(names::FIELD_KEY).and_then(Value::as_str),
                notes.get(names::BAND_KEY).and_then(Value::as_f64).map(|band| band as f32),
            ));
        }
    }
}
