//! From what the samples see to pixels.

use glam::{DVec3, UVec3, Vec3};

use super::camera::Camera;
use super::march::Sample;
use super::scale::on_scale;
use super::section::Section;
use crate::fields::values::{Field, label_color};
use crate::grid::Grid;
use crate::mesh::srgb;
use crate::octree::Octree;
use crate::shaders::render::MISS;
use crate::voxels::Voxels;

pub(super) const BACKGROUND: [u8; 3] = [250; 3];
const UNPAINTED: [u8; 3] = [214, 190, 156];
/// For the inside that a cut lays open.
const INSIDE: [u8; 3] = [196, 96, 72];
const COMMON: [u8; 3] = [205; 3];
const ONLY_A: [u8; 3] = [230, 90, 20];
const ONLY_B: [u8; 3] = [20, 110, 230];
/// From nearly empty to full.
const FRACTIONS: [[u8; 3]; 3] = [[250, 232, 160], [90, 185, 170], [45, 85, 165]];

/// What is drawn.
#[derive(Clone, Copy)]
pub(crate) enum Subject<'a> {
    Voxels(&'a Voxels),
    Section(&'a Voxels, &'a Section),
    /// A, B and their union.
    Difference([&'a Octree; 3], &'a Grid),
}

impl Subject<'_> {
    pub fn octree(&self) -> &Octree {
        match self {
            Self::Voxels(voxels) => &voxels.octree,
            Self::Section(_, section) => &section.octree,
            Self::Difference([_, _, union], _) => union,
        }
    }

    pub(super) fn grid(&self) -> &Grid {
        match self {
            Self::Voxels(voxels) | Self::Section(voxels, _) => &voxels.grid,
            Self::Difference(_, grid) => grid,
        }
    }

    pub(super) fn layer(&self) -> Option<u32> {
        if let Self::Section(_, section) = self { Some(section.layer) } else { None }
    }

    fn color(&self, sample: Sample, camera: &Camera) -> [u8; 3] {
        let (cell, size) = (sample.voxel.map(u32::from), sample.cube_side());
        let corner = cell.map(|c| c & !(size - 1));
        let set_voxel = || {
            let mut cubes = self.octree().cubes_in(corner, corner.map(|c| c + size));
            cubes.next().and_then(|cube| cube.first_voxel())
        };
        let voxel = || (size > 1).then(set_voxel).flatten().unwrap_or(cell);
        match self {
            Self::Section(..) => UNPAINTED,
            Self::Voxels(Voxels { values: Some(values), .. }) if !values.field.is_distance() => {
                let value = values.runs.at(voxel());
                match values.field {
                    Field::Label => label_color(value),
                    _ => on_scale(&FRACTIONS, values.number(value).into()),
                }
            }
            Self::Voxels(voxels) => {
                let painted = voxels.attributes.as_ref().and_then(|attributes| {
                    // In a cube too small to see into, any of its colours will do.
                    let carrier = attributes.carrier_from(corner)?;
                    let in_cube = carrier.origin.map(|c| c & !(size - 1)) == corner && size > 1;
                    let in_leaf = carrier.origin == cell.map(|c| c & !3);
                    attributes.color(if in_cube {
                        carrier.first
                    } else {
                        carrier.rank(cell).filter(|_| in_leaf)?
                    })
                });
                painted.unwrap_or_else(|| {
                    if self.is_cut_open(sample, camera) { INSIDE } else { UNPAINTED }
                })
            }
            Self::Difference([a, b, _], _) => {
                let voxel = voxel();
                match (a.get(voxel), b.get(voxel)) {
                    (true, true) => COMMON,
                    (true, false) => ONLY_A,
                    (false, _) => ONLY_B,
                }
            }
        }
    }

    /// Whether the face is hidden by a voxel that the cut took away.
    fn is_cut_open(&self, sample: Sample, camera: &Camera) -> bool {
        let mut before = UVec3::from(sample.voxel.map(u32::from)).as_ivec3();
        before[sample.side() as usize / 2] += 2 * (sample.side() as i32 % 2) - 1;
        (before.cmplt(camera.low) | before.cmpge(camera.high)).any()
            && self.octree().get(before.as_uvec3().into())
    }

    /// Each sample comes with its number.
    pub(super) fn pixel(
        &self,
        samples: [(Sample, u32); 4],
        camera: &Camera,
        sunlight: Vec3,
    ) -> [u8; 3] {
        let linear = |color: [u8; 3]| DVec3::from(color.map(srgb::decode));
        let light = |(sample, number): (Sample, u32)| {
            if sample.side() == MISS {
                return linear(BACKGROUND);
            }
            // No light falls on a scale, whose colours must stay what they are.
            if let Self::Section(_, section) = self
                && let Some(color) = section.color(sample, number, camera)
            {
                return linear(color);
            }
            let towards_sun = f64::from(sunlight[sample.side() as usize / 2])
                * (f64::from(sample.side() % 2) * 2.0 - 1.0);
            // The sky is brighter on the sun's side, so that faces in shadow still differ.
            let sky = (0.42 + 0.1 * towards_sun) * (0.2 + 0.8 * sample.openness());
            linear(self.color(sample, camera))
                * (sky + if sample.is_sunlit() { 0.62 * towards_sun } else { 0.0 })
        };
        (samples.into_iter().map(light).sum::<DVec3>() / 4.0).to_array().map(srgb::encode)
    }
}
