//! The values of a distance field: magnitudes for all voxels, and the set ones are those below 0.
//!
//! The runs hold the magnitudes of the whole root. A large dense field has none, and is measured where
//! it is read.

use std::borrow::Cow;

use super::Voxels;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::room::Room;
use crate::fields::distance::{Tally, Trail};
use crate::fields::values::{self, Field, Region, Runs, Values, grow, leaf_code};
use crate::octree::Octree;
use crate::octree::block::set_bits;
use crate::octree::node::{LEAF_SIDE, child_origin, cubes_of, leaf_bit, leaf_within};
use crate::octree::runs::Piece;
use crate::octree::walk::voxels_of;

impl Voxels {
    /// The distance, in the mesh's units, to which [a band](crate::Options::band) clamps the values.
    pub fn band(&self) -> Option<f32> {
        self.values.as_ref().map(|values| values.band).filter(|band| band.is_finite())
    }

    /// The voxels that have a value of their own, as a plain set: those within a distance field's band, or
    /// all if it has none. Of other voxels, those that are set.
    pub fn active(&self) -> Self {
        let unlimited = Progress::new().within(Room::new(Some(u64::MAX), 0));
        self.active_with(&unlimited).expect("nothing cancels it, and it has no limit")
    }

    pub(crate) fn active_with(&self, progress: &Progress) -> Result<Self> {
        Ok(Self::new(self.grid, self.active_octree(progress)?.into_owned()))
    }

    /// Each of `voxels` with its [`value`](Self::value) here, in the order of their [`iter`](Self::iter).
    /// That is much quicker than asking for one at a time.
    pub fn values_at<'a>(&'a self, voxels: &'a Self) -> impl Iterator<Item = ([u32; 3], f32)> + 'a {
        voxels.octree.leaves().flat_map(|(origin, bits)| {
            let numbers = self.numbers_in(origin, bits);
            voxels_of(origin, bits).map(move |voxel| (voxel, numbers[leaf_bit(voxel) as usize]))
        })
    }

    pub(crate) fn distances(&self) -> Option<&Values> {
        self.values.as_ref().filter(|values| values.field.is_distance())
    }

    pub(crate) fn active_octree(&self, progress: &Progress) -> Result<Cow<'_, Octree>> {
        let Some(Values { band, .. }) = self.distances() else {
            return Ok(Cow::Borrowed(&self.octree));
        };
        let root = Narrowed {
            voxels: self,
            band: *band,
            keeps_values: false,
            origin: [0; 3],
            side: self.octree.root().side,
        };
        Ok(Cow::Owned(grow(self.grid.dims(), root, ("finding the band", progress))?.0))
    }

    /// Distances with a band: their own, or else one of so many voxels.
    pub(crate) fn with_some_band(&self, voxels: f64, progress: &Progress) -> Result<Cow<'_, Self>> {
        let Some(Values { field, .. }) =
            self.distances().filter(|values| values.band.is_infinite())
        else {
            return Ok(Cow::Borrowed(self));
        };
        let band = self.grid.length_of(voxels) as f32;
        let fits = |bytes| progress.room().check("the band needs more than", bytes);
        let runs = match &self.gauge {
            Some(gauge) => gauge.runs(band, Tally::new(progress, &fits))?,
            None => {
                let root = Narrowed {
                    voxels: self,
                    band,
                    keeps_values: true,
                    origin: [0; 3],
                    side: self.octree.root().side,
                };
                grow(self.grid.dims(), root, ("finding the band", progress))?.1
            }
        };
        Ok(Cow::Owned(Self {
            values: Some(Values::of_distances(*field, runs, band)),
            ..self.without_field()
        }))
    }

    /// By bit, for the `wanted` voxels of a leaf-sized cube. Those outside the grid have the band's.
    pub(crate) fn magnitudes_in(
        &self,
        values: &Values,
        origin: [u32; 3],
        wanted: u64,
    ) -> [f32; 64] {
        let wanted = wanted & leaf_within(origin, [[0; 3], self.grid.dims()]);
        match &self.gauge {
            Some(gauge) => gauge.magnitudes(origin, wanted, values.band, &mut Trail::default()),
            None => {
                let held = values.runs.leaf(origin, wanted);
                std::array::from_fn(|bit| {
                    if wanted >> bit & 1 == 1 { f32::from_bits(held[bit]) } else { values.band }
                })
            }
        }
    }

    /// Overwrites a piece's array with what `convert` makes of the bits of each distance.
    pub(super) fn fill_distances<T: Copy>(
        &self,
        values: &Values,
        piece: &Piece,
        array: &mut [T],
        (convert, negate): (impl Fn(u32) -> T, impl Fn(T) -> T),
    ) {
        match &self.gauge {
            None => values::fill(
                (&Octree::uniform(self.grid.dims(), true), &values.runs),
                piece,
                array,
                convert,
            ),
            Some(gauge) => {
                let (within, trail) = (piece.corners(), &mut Trail::default());
                for origin in cubes_of(within, LEAF_SIDE) {
                    let wanted = leaf_within(origin, within);
                    let magnitudes = gauge.magnitudes(origin, wanted, values.band, trail);
                    for (voxel, bit) in voxels_of(origin, wanted).zip(set_bits(wanted)) {
                        array[piece.place_of(voxel)] = convert(magnitudes[bit].to_bits());
                    }
                }
            }
        }
        if values.field == Field::Distance {
            for [start, end] in self.octree.runs(piece) {
                array[start as usize..end as usize]
                    .iter_mut()
                    .for_each(|value| *value = negate(*value));
            }
        }
    }

    /// For two with the same grid. Dense fields may be held in different ways.
    pub(super) fn has_values_of(&self, other: &Self) -> bool {
        match [self, other]
            .map(|voxels| voxels.distances().filter(|values| values.band.is_infinite()))
        {
            [Some(own), Some(its)] => {
                let is_alike = |origin| {
                    self.magnitudes_in(own, origin, u64::MAX)
                        == other.magnitudes_in(its, origin, u64::MAX)
                };
                own.field == its.field
                    && cubes_of([[0; 3], self.grid.dims()], LEAF_SIDE).all(is_alike)
            }
            _ => self.values == other.values,
        }
    }
}

/// A cube of distances, of which those below `band` are wanted: as values, or else as a set.
struct Narrowed<'a> {
    voxels: &'a Voxels,
    band: f32,
    keeps_values: bool,
    origin: [u32; 3],
    side: u32,
}

impl Narrowed<'_> {
    fn runs(&self) -> Option<&Runs> {
        self.voxels
            .values
            .as_ref()
            .filter(|values| values.band.is_finite())
            .map(|values| &values.runs)
    }
}

impl Region for Narrowed<'_> {
    fn uniform(&self) -> Option<u32> {
        let (dims, beyond) =
            (self.voxels.grid.dims(), if self.keeps_values { self.band.to_bits() } else { 0 });
        if (0..3).any(|axis| self.origin[axis] >= dims[axis]) {
            return Some(beyond);
        }
        if self.band.is_infinite() {
            return (0..3).all(|axis| self.origin[axis] + self.side <= dims[axis]).then_some(1);
        }
        let value = self.runs()?.uniform_from(leaf_code(self.origin), self.side)?;
        (f32::from_bits(value) >= self.band).then_some(beyond)
    }

    fn child(&self, slot: u32, side: u32, _: u64) -> Self {
        Self { origin: child_origin(self.origin, side, slot), side, ..*self }
    }

    fn leaf(&self, code: u64, runs: &mut Runs) -> u64 {
        let within = leaf_within(self.origin, [[0; 3], self.voxels.grid.dims()]);
        let Some(values) = self.voxels.values.as_ref().filter(|_| self.band.is_finite()) else {
            return within;
        };
        let magnitudes = self.voxels.magnitudes_in(values, self.origin, within);
        if self.keeps_values {
            runs.push_leaf(code, &magnitudes.map(|magnitude| magnitude.min(self.band).to_bits()));
            return u64::MAX;
        }
        (0..64).fold(0, |bits, bit| bits | u64::from(magnitudes[bit] < self.band) << bit)
    }
}
