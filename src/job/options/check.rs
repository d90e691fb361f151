//! Which options go together.

use super::{Fill, Mode, Options, Variant};
use crate::base::error::{Error, Result};
use crate::base::named::list;
use crate::fields::values::Field;
use crate::grid::placement::Resolution;

impl Options {
    /// Checks the options before any mesh is read.
    ///
    /// # Errors
    /// [`Usage`](crate::ErrorKind::Usage) if one is out of range, or two do not go together.
    pub fn check(&self) -> Result<()> {
        self.placement.check()?;
        let (variant, mode) = (self.variant, self.voxel_mode());
        if !variant.modes().contains(&mode) {
            let others = Variant::ALL.iter().filter(|other| other.modes().contains(&mode));
            return Err(Error::usage(format!(
                "variant {variant} has no mode {mode}; use mode {}, or variant {}",
                list(variant.modes()),
                list(others)
            )));
        }
        if self.variant.is_thesis() && self.fill == Fill::Nonzero {
            return Err(Error::usage(format!(
                "variant {} flips bits, so it counts by parity and cannot fill by nonzero; \
                 use fill parity or auto, or variant fast",
                self.variant
            )));
        }
        self.check_cutoff()
            .and_then(|()| self.check_field())
            .and_then(|()| self.check_distances())
            .map_err(Error::usage)?;
        match self.placement.resolution {
            Resolution::Dims(dims) => self.check_dims(dims).map_err(Error::usage),
            Resolution::Like(grid) => self.check_dims(grid.dims()).map_err(Error::usage),
            Resolution::Spacing(_) => Ok(()),
        }
    }

    fn check_distances(&self) -> Result<(), String> {
        let Self { field, band, offset, hollow, mode, .. } = *self;
        let is_wrong = |length: &f64| !(length.is_finite() && *length > 0.0);
        let is_shaped = offset != 0.0 || hollow.is_some();
        Err(match (field, band.filter(is_wrong), hollow.filter(is_wrong)) {
            _ if !offset.is_finite() => {
                format!("the offset must be a finite distance, not {offset}")
            }
            (_, Some(band), _) => {
                format!("the band must be a finite number of voxels above 0, not {band}")
            }
            (.., Some(wall)) => {
                format!("a hollow solid's wall must be a finite thickness above 0, not {wall}")
            }
            _ if band.is_some() && !field.is_some_and(Field::is_distance) => {
                "a band clamps distances, so it needs field distance or unsigned".to_owned()
            }
            (Some(field @ (Field::Fraction | Field::Unsigned)), ..) if is_shaped => {
                format!("field {field} does not go with an offset or hollowing; use field distance")
            }
            _ if mode != Mode::Solid && (offset < 0.0 || hollow.is_some()) => {
                format!(
                    "mode {mode} has sheets, which can only be thickened; to shrink or hollow, use mode solid"
                )
            }
            (Some(Field::Distance), ..) if mode != Mode::Solid && !is_shaped => format!(
                "mode {mode} has sheets, which have no inside; use mode solid, field unsigned, or an offset"
            ),
            _ => return Ok(()),
        })
    }

    fn check_field(&self) -> Result<(), String> {
        match self.field {
            Some(field) if self.colors || self.normals => {
                Err(format!("field {field} does not go with attributes; make them in two runs"))
            }
            Some(Field::Fraction) if self.mode != Mode::Solid => Err(format!(
                "a fraction is the share of a voxel that is inside, so it needs mode solid, not {}",
                self.mode
            )),
            _ => Ok(()),
        }
    }

    fn check_cutoff(&self) -> Result<(), String> {
        match (self.cutoff, self.variant) {
            (None, _) => Ok(()),
            (Some(area), Variant::Hybrid) if area.is_finite() && area >= 0.0 => Ok(()),
            (Some(area), Variant::Hybrid) => {
                Err(format!("the cutoff is {area}; give a finite area of 0 or more square voxels"))
            }
            (Some(_), variant) => {
                Err(format!("variant {variant} has no cutoff; leave it out, or use variant hybrid"))
            }
        }
    }

    pub(super) fn check_dims(&self, dims: [u32; 3]) -> Result<(), String> {
        let (variant, limit) = (self.variant, self.variant.max_dim());
        match dims.into_iter().find(|&dim| dim > limit) {
            None => Ok(()),
            Some(dim) => Err(format!(
                "variant {variant} handles at most {limit} voxels per axis, not {dim}; \
                 use a smaller grid, or variant fast"
            )),
        }
    }
}
