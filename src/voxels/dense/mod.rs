//! Voxels from a dense array, in memory or on its way from a file.

pub(crate) mod number;
mod stack;
mod survey;

use glam::DVec3;

use self::number::Number;
use self::stack::Stack;
pub(crate) use self::stack::check_memory;
use self::survey::Survey;
use super::Voxels;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::room::Room;
use crate::fields::values::{Field, Values};
use crate::grid::Grid;

/// How much of an array goes by between two looks at the progress.
pub(crate) const PIECE_BYTES: usize = 1 << 20;
/// A dense distance is held as it arrives, and as a run.
const BYTES_PER_DISTANCE: u64 = 8;

/// How an array is laid out and what it holds, for [`Voxels::from_dense`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct DenseOptions {
    x_fastest: bool,
    pub(crate) field: Option<Field>,
    pub(crate) label_names: Vec<String>,
    pub(crate) band: Option<f32>,
    memory_limit: Option<u64>,
    progress: Progress,
}

impl DenseOptions {
    /// C order, and the numbers decide what they mean.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether x runs fastest, as in a Fortran array indexed `[x, y, z]`. Otherwise z does.
    pub fn x_fastest(self, x_fastest: bool) -> Self {
        Self { x_fastest, ..self }
    }

    /// What the numbers mean. Of unsigned distances, those within half a voxel's diagonal are set.
    pub fn field(self, field: Field) -> Self {
        Self { field: Some(field), ..self }
    }

    /// Makes the numbers labels, and names 1, 2, 3… Further ones are named by their numbers.
    pub fn label_names(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { label_names: names.into_iter().map(Into::into).collect(), ..self }
            .field(Field::Label)
    }

    /// Clamps distances to this, in the grid's units, as [`Voxels::band`] gives it.
    pub fn band_distance(self, band: f32) -> Self {
        Self { band: Some(band), ..self }
    }

    /// The most memory, in bytes, that the voxels may take while they are made; the array does not count.
    /// With `None`, the default, that is what the machine can spare.
    pub fn memory_limit(self, bytes: Option<u64>) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    /// A handle by which to watch or cancel the work.
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }
}

impl Voxels {
    /// Makes voxels from an array with an element for each voxel of the grid. Unless the options name
    /// a field, the numbers decide:
    ///
    /// | numbers | become |
    /// |---|---|
    /// | 0 and one of 1, 255, 65,535, or a number that fits no row below | a mask, with no field |
    /// | other whole ones from 0 to 65,535 | labels; with greater ones a mask, and a warning |
    /// | others from 0 to 1 | fractions |
    /// | of both signs, changing as slowly as distances do | distances, with a warning |
    ///
    /// NaN counts as 0, with a warning.
    ///
    /// ```
    /// use voxvk::{DenseOptions, Field, Grid, Voxels};
    ///
    /// let steps = [[0.5, 0.0, 0.0], [0.0, 0.5, 0.0], [0.0, 0.0, 0.5]];
    /// let grid = Grid::from_steps([2, 1, 3], [0.0; 3], steps)?;
    /// let voxels = Voxels::from_dense(grid, &[0u8, 0, 7, 1, 0, 0], &DenseOptions::new())?;
    /// assert_eq!((voxels.count(), voxels.field()), (2, Some(Field::Label)));
    /// assert_eq!(voxels.value([0, 0, 2]), 7.0);
    /// # Ok::<(), voxvk::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the array's length is not the grid's, if its numbers are none of the above or do not fit the
    /// field, if memory runs short, or if it is cancelled.
    pub fn from_dense<T: Number>(grid: Grid, array: &[T], options: &DenseOptions) -> Result<Self> {
        let order = if options.x_fastest { [2, 1, 0] } else { [0, 1, 2] };
        let progress = &options.progress.within(Room::new(options.memory_limit, 0));
        let mut intake = Intake::new(grid, order, progress);
        if intake.left() != array.len() as u64 {
            return Err(Error::usage(format!(
                "the grid has {} voxels, but there are {} elements; give one for each",
                intake.left(),
                array.len()
            )));
        }
        match (options.band, options.field.is_some_and(Field::is_distance)) {
            (Some(_), false) => return Err(Error::usage("a band needs a field of distances")),
            (Some(band), _) if band.is_nan() || band <= 0.0 => {
                return Err(Error::usage(format!("the band is {band}, but must be above 0")));
            }
            _ => intake.check_promise(options)?,
        }
        for piece in bytemuck::cast_slice(array).chunks(PIECE_BYTES) {
            for (element, count) in number::runs(piece, size_of::<T>()) {
                intake.push(T::TYPE.value(element), count)?;
            }
        }
        intake.finish(options)
    }
}

/// Takes an array's numbers in their order. Its memory follows the surfaces on which they change.
pub(crate) struct Intake<'a> {
    grid: Grid,
    fastest_axis: usize,
    stack: Stack,
    survey: Survey,
    left: u64,
    /// What was left at the last look at the progress.
    reported: u64,
    progress: &'a Progress,
}

impl<'a> Intake<'a> {
    /// `order` lists the axes, the slowest running first.
    pub fn new(grid: Grid, order: [usize; 3], progress: &'a Progress) -> Self {
        let left = grid.dims().map(u64::from).iter().product();
        let (stack, survey) =
            (Stack::new(grid.dims(), order, progress.room().clone()), Survey::new());
        progress.begin("reading", left);
        Self { grid, fastest_axis: order[2], stack, survey, left, reported: left, progress }
    }

    /// How many voxels are still to come.
    pub fn left(&self) -> u64 {
        self.left
    }

    /// Refuses at once what cannot fit in memory, whatever its numbers.
    pub fn check_promise(&self, options: &DenseOptions) -> Result<()> {
        let is_dense = options.field.is_some_and(Field::is_distance) && options.band.is_none();
        let values = if is_dense { BYTES_PER_DISTANCE * self.left } else { 0 };
        check_memory(self.progress.room(), self.stack.layer_bytes() + values)
    }

    /// Adds so many voxels, of those that are [left](Self::left).
    #[inline]
    pub fn push(&mut self, value: f64, count: u64) -> Result<()> {
        self.survey.has_nan |= value.is_nan();
        let value = if value.is_nan() { 0.0 } else { value as f32 };
        self.survey.add(value, count, self.stack.is_between_rows());
        self.left -= count;
        if self.reported - self.left >= PIECE_BYTES as u64 / 4 {
            self.progress.advance(std::mem::replace(&mut self.reported, self.left) - self.left);
            self.progress.check()?;
        }
        self.stack.push(value.to_bits(), count)
    }

    /// For what a header says, which a program may have kept while it changed the numbers. What does
    /// not fit them is left aside.
    pub fn finish_with_hints(self, mut hints: DenseOptions) -> Result<Voxels> {
        hints.field = hints.field.filter(|&field| self.survey.is_likely(field));
        hints.band = hints.band.filter(|&band| band > 0.0 && band >= self.survey.reach());
        if hints.field == Some(Field::Unsigned) {
            log::warn!(
                "the file has unsigned distances, but not which voxels were set; set those within \
                 half a voxel's diagonal"
            );
        }
        self.finish(&hints)
    }

    /// Once none is left.
    pub fn finish(self, options: &DenseOptions) -> Result<Voxels> {
        let Self { grid, survey, progress, .. } = self;
        let field = match options.field {
            Some(field) => survey.check(field).map(|()| Some(field))?,
            None => survey.guess(grid.spacing()[self.fastest_axis])?,
        };
        if survey.has_nan {
            log::warn!("some values are NaN; took them as 0");
        }
        if options.label_names.len() > Field::MAX_LABELS {
            return Err(Error::limit(format!("there are more than {} labels", Field::MAX_LABELS)));
        }
        let (tree, number) = (self.stack.finish()?, f32::from_bits);
        // Over half the diagonal from its centre, no surface touches a voxel.
        let near = (DVec3::from(grid.spacing()).length() / 2.0) as f32;
        let band = options.band.unwrap_or(f32::INFINITY);
        let convert = |bits: u32| match (field, number(bits)) {
            (None, value) => (value != 0.0).then_some(1),
            (Some(Field::Label), value) => (value != 0.0).then_some(value as u32),
            (Some(Field::Fraction), value) => (value > 0.0).then_some(value.min(1.0).to_bits()),
            (Some(Field::Distance), value) => value.is_sign_negative().then_some(1),
            (Some(Field::Unsigned), value) => (value <= near && value < band).then_some(1),
        };
        let (octree, runs) = tree.grow(&convert, None, progress)?;
        let values = match field {
            None => None,
            Some(Field::Label) => {
                let mut names = options.label_names.clone();
                names.extend((names.len() + 1..=survey.high as usize).map(|n| n.to_string()));
                Some(Values::new(Field::Label, names, runs))
            }
            Some(Field::Fraction) => Some(Values::new(Field::Fraction, Vec::new(), runs)),
            Some(field) => {
                let magnitude = |bits: u32| Some(number(bits).abs().min(band).to_bits());
                let runs = tree.grow(&magnitude, Some(band.to_bits()), progress)?.1;
                Some(Values::of_distances(field, runs, band))
            }
        };
        Ok(Voxels { values, ..Voxels::new(grid, octree) })
    }
}
