//! The voxels of a MagicaVoxel scene, on the grid that its models span.

mod chunks;
mod scene;

use std::io::Read;

use glam::{I64Vec3, U8Vec3};
use rayon::prelude::*;

use self::chunks::{File, Model, Node, damaged};
use self::scene::Pose;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::fields::values::{Field, Region, Runs, Values, grow, label_color, leaf_code};
use crate::fields::{Attributes, Coverage};
use crate::formats::vox::{GRID_KEY, UP_KEY};
use crate::grid::Grid;
use crate::mesh::{NEUTRAL, UpAxis};
use crate::octree::node::{LEAF_SIDE, leaf_bit};
use crate::voxels::Voxels;
use crate::voxels::dense::check_memory;

/// A voxel's record, what sorting those takes, and its colour.
const BYTES_PER_VOXEL: u64 = 20;

pub(super) fn read(
    reader: &mut dyn Read,
    up: Option<UpAxis>,
    progress: &Progress,
) -> Result<Voxels> {
    let file = File::read(reader, progress)?;
    let up = up.or_else(|| note(&file, UP_KEY)?.parse().ok()).unwrap_or(UpAxis::Y);
    let world = match up {
        UpAxis::Z => Pose::NONE,
        UpAxis::Y => Pose::Y_UP,
    };
    if file.models.is_empty() {
        return Err(damaged("it has no model"));
    }
    let instances = scene::instances(&file, world)?;
    let noted = note(&file, GRID_KEY).and_then(|text| scene::numbers::<6>(text));
    let noted = noted.map(|it| world.corners([&it[..3], &it[3..]].map(I64Vec3::from_slice)));
    let boxes = instances.iter().map(|(model, pose)| pose.corners([I64Vec3::ZERO, model.size]));
    let around = boxes.chain(noted).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
    let [low, high] = around.unwrap_or_default();
    let dims = (high - low).clamp(I64Vec3::ONE, I64Vec3::splat(u32::MAX.into()));
    let grid = Grid::unplaced(dims.as_uvec3().into())?;

    let records = records(&instances, low, progress)?;
    let palette = file.palette.clone().unwrap_or_else(default_palette);
    let labels = labels_in(&palette).filter(|&count| records.iter().all(|it| it.number() <= count));
    let root = Sorted { records: &records, has_labels: labels.is_some() };
    let (octree, runs) = grow(grid.dims(), root, ("building the octree", progress))?;
    let mut voxels = Voxels { up: Some(up), ..Voxels::new(grid, octree) };
    if let Some(count) = labels {
        let names = (1..=count).map(|label| label.to_string()).collect();
        voxels.values = Some(Values::new(Field::Label, names, runs));
    } else if own_colors(&palette) != Some(vec![NEUTRAL]) {
        let color = |record: &Record| rgb(palette[record.number() - 1]);
        let colors = Some(records.iter().map(color).collect());
        let blank = Attributes::blank(&voxels.octree, Coverage::All, records.len());
        voxels.attributes = blank.map(|blank| Attributes { colors, ..blank });
    }
    Ok(voxels)
}

fn note<'a>(file: &'a File, key: &str) -> Option<&'a String> {
    match file.nodes.get(&0) {
        Some(Node::Transform { attributes, .. }) => attributes.get(key),
        _ => None,
    }
}

/// A voxel's place in the octree's order, and its number in the palette.
#[derive(Clone, Copy)]
struct Record(u64);

impl Record {
    fn new(voxel: [u32; 3], number: u8) -> Self {
        Self((leaf_code(voxel) << 6 | u64::from(leaf_bit(voxel))) << 8 | u64::from(number))
    }

    fn place(&self) -> u64 {
        self.0 >> 8
    }

    fn number(&self) -> usize {
        (self.0 & 0xff) as usize
    }
}

/// One for each set voxel, in order. Where models overlap, the later one wins.
fn records(instances: &[(&Model, Pose)], low: I64Vec3, progress: &Progress) -> Result<Vec<Record>> {
    let count: u64 = instances.iter().map(|(model, _)| model.voxels().len() as u64).sum();
    check_memory(progress.room(), BYTES_PER_VOXEL * count)?;
    let mut records = Vec::with_capacity(count as usize);
    for (model, pose) in instances.iter().rev() {
        progress.check()?;
        records.extend(model.voxels().iter().rev().filter(|voxel| voxel[3] != 0).map(|voxel| {
            let corner = U8Vec3::from_slice(voxel).as_i64vec3();
            Record::new((pose.corners([corner, corner + 1])[0] - low).as_uvec3().into(), voxel[3])
        }));
    }
    records.par_sort_by_key(Record::place);
    records.dedup_by_key(|record| record.place());
    Ok(records)
}

/// The records of a cube.
struct Sorted<'a> {
    records: &'a [Record],
    has_labels: bool,
}

impl Region for Sorted<'_> {
    fn uniform(&self) -> Option<u32> {
        self.records.is_empty().then_some(0)
    }

    fn child(&self, _: u32, side: u32, code: u64) -> Self {
        let before = |code: u64| self.records.partition_point(|record| record.place() >> 6 < code);
        let after = code + u64::from(side / LEAF_SIDE).pow(3);
        Self { records: &self.records[before(code)..before(after)], ..*self }
    }

    fn leaf(&self, code: u64, runs: &mut Runs) -> u64 {
        self.records.iter().fold(0, |bits, record| {
            let bit = (record.place() & 63) as u32;
            if self.has_labels {
                runs.push(code, bit, record.number() as u32);
            }
            bits | 1 << bit
        })
    }
}

fn rgb([r, g, b, _]: [u8; 4]) -> [u8; 3] {
    [r, g, b]
}

/// The colours in use, if the rest is zeros, as voxvk leaves it.
fn own_colors(palette: &[[u8; 4]]) -> Option<Vec<[u8; 3]>> {
    let (used, rest) = palette.split_at(palette.iter().take_while(|entry| entry[3] != 0).count());
    rest.iter().all(|&entry| entry == [0; 4]).then(|| used.iter().copied().map(rgb).collect())
}

/// How many labels the palette has, if it has just their colours.
fn labels_in(palette: &[[u8; 4]]) -> Option<usize> {
    let colors = own_colors(palette).filter(|colors| !colors.is_empty())?;
    (1..).zip(&colors).all(|(label, &color)| color == label_color(label)).then_some(colors.len())
}

/// MagicaVoxel's: a cube of six levels without black, then ramps of red, green, blue and grey.
fn default_palette() -> Vec<[u8; 4]> {
    let cube = (1..216u8).rev().map(|at| [at / 36, at / 6 % 6, at % 6].map(|level| 51 * level));
    let levels = (1..15u8).rev().filter(|level| level % 3 != 0).map(|level| 17 * level);
    let ramps = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1]]
        .into_iter()
        .flat_map(|shares| levels.clone().map(move |level| shares.map(|share| share * level)));
    cube.chain(ramps).map(|[r, g, b]| [r, g, b, u8::MAX]).collect()
}
