//! What an array's numbers mean, where nobody has said.

use crate::base::error::{Error, Result};
use crate::fields::values::Field;

/// Resampling and scaling leave fractions this far outside their range.
const FRACTION_SLACK: f32 = 1e-5;
/// In steps: how much two neighbours' distances may differ. The difference of two distance
/// transforms, which is the usual home-made field, leaps from -1 to 1.
const STEEPEST: f64 = 2.01;
/// With fewer values or voxels, an image is not taken for a picture.
const LEAST_GREYS: f32 = 32.0;
const LEAST_PICTURE_VOXELS: u64 = 512;

/// Of the numbers so far. NaN counts as 0.
pub(super) struct Survey {
    low: f32,
    pub high: f32,
    /// The first that is not 0, and whether there are others.
    first: f32,
    is_varied: bool,
    is_whole: bool,
    pub has_nan: bool,
    before: f32,
    /// Between two neighbours in a row: the greatest difference, and how often neither is 0.
    steepest: f32,
    changes: u64,
    not_zero: u64,
}

impl Survey {
    pub fn new() -> Self {
        Self {
            low: f32::INFINITY,
            high: f32::NEG_INFINITY,
            first: 0.0,
            is_varied: false,
            is_whole: true,
            has_nan: false,
            before: 0.0,
            steepest: 0.0,
            changes: 0,
            not_zero: 0,
        }
    }

    #[inline]
    pub fn add(&mut self, value: f32, count: u64, starts_row: bool) {
        (self.low, self.high) = (self.low.min(value), self.high.max(value));
        let before = std::mem::replace(&mut self.before, value);
        if !starts_row {
            self.steepest = self.steepest.max((value - before).abs());
            self.changes += u64::from(value != before && value != 0.0 && before != 0.0);
        }
        if value != 0.0 {
            self.first = if self.first == 0.0 { value } else { self.first };
            self.is_varied |= value != self.first;
            self.is_whole &= value == (value as i64) as f32;
            self.not_zero += count;
        }
    }

    fn fits(&self, field: Field) -> bool {
        match field {
            Field::Label => {
                self.is_whole && self.low >= 0.0 && self.high <= Field::MAX_LABELS as f32
            }
            Field::Fraction => self.low >= -FRACTION_SLACK && self.high <= 1.0 + FRACTION_SLACK,
            Field::Distance => !self.has_nan,
            Field::Unsigned => !self.has_nan && self.low >= 0.0,
        }
    }

    /// It fits, and is no mask made of distances.
    pub fn is_likely(&self, field: Field) -> bool {
        let is_mask = !self.is_varied && self.low == 0.0 && self.high == 1.0;
        self.fits(field) && !(field.is_distance() && is_mask)
    }

    /// The greatest magnitude.
    pub fn reach(&self) -> f32 {
        self.high.max(-self.low)
    }

    pub fn check(&self, field: Field) -> Result<()> {
        let needed = match field {
            _ if self.fits(field) => return Ok(()),
            Field::Label => "labels are whole numbers from 0 to 65535",
            Field::Fraction => "fractions lie between 0 and 1",
            _ if self.has_nan => return Err(Error::input("some distances are NaN; replace them")),
            _ => "unsigned distances are not negative",
        };
        Err(Error::input(format!("the values are {}, but {needed}", self.in_words())))
    }

    /// `None` for a mask. `step` is the length from a voxel to the next in its row.
    pub fn guess(&self, step: f64) -> Result<Option<Field>> {
        let is_full_scale = [1.0, 255.0, 65535.0].contains(&self.first);
        let fitting = [Field::Label, Field::Fraction].into_iter().find(|&field| self.fits(field));
        if !self.is_varied && (self.first == 0.0 || is_full_scale || fitting.is_none()) {
            return Ok(None);
        }
        if self.is_whole && self.low >= 0.0 {
            if self.high >= LEAST_GREYS
                && self.not_zero >= LEAST_PICTURE_VOXELS
                && self.changes > self.not_zero / 2
            {
                log::warn!(
                    "the values are {} and change from voxel to voxel, so this looks like a scan and \
                     not a mask; all that are not 0 are set, so threshold it first",
                    self.in_words()
                );
            } else if fitting.is_none() {
                log::warn!(
                    "labels above {} cannot be kept, so this is read as a mask of all that are not 0",
                    Field::MAX_LABELS
                );
            }
            return Ok(fitting);
        }
        if fitting.is_some() {
            return Ok(fitting);
        }
        let is_gentle = f64::from(self.steepest) <= STEEPEST * step;
        if !self.is_whole && !self.has_nan && self.low < 0.0 && self.high > 0.0 && is_gentle {
            log::warn!(
                "the values are {}; took them for distances, and set the negative ones",
                self.in_words()
            );
            return Ok(Some(Field::Distance));
        }
        Err(Error::input(format!(
            "the values are {}, as in a scan, and no mask, labels, fractions or distances; \
             save a comparison such as `image > 300`, name the field of an array in memory, or take just its grid with --like",
            self.in_words()
        )))
    }

    fn in_words(&self) -> String {
        match self.is_whole {
            true => format!("whole numbers from {} to {}", self.low, self.high),
            false => format!("numbers from {:?} to {:?}", self.low, self.high),
        }
    }
}
