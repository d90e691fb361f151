//! The options that say where the grid lies.

use std::path::PathBuf;

use clap::Args;
use voxvk::{Grid, MeshSpace, Options};

use super::values::{self, PerAxis, one_of};

#[derive(Args)]
#[command(next_help_heading = "Placement")]
pub struct PlacementArgs {
    /// Voxels along the longest side, or as in 64x64x32 [default: 256]
    ///
    /// N gives an N×N×N grid. Three dims get the smallest cube at which the mesh fits.
    #[arg(long, value_name = "N|X,Y,Z", value_parser = values::dims, allow_negative_numbers = true)]
    grid: Option<PerAxis<u32>>,
    /// With --grid, let the box span the dims exactly on every axis; the voxels are then no cubes
    #[arg(long, conflicts_with = "voxel_size")]
    stretch: bool,
    /// Voxels of this size in the mesh's units, or of one for each axis
    ///
    /// There are as few as cover the mesh.
    #[arg(long, value_name = "S|X,Y,Z", value_parser = values::sizes, conflicts_with = "grid")]
    #[arg(allow_hyphen_values = true)]
    voxel_size: Option<[f64; 3]>,
    /// Take the grid of a scan or a voxel file
    ///
    /// That is its dims, spacing, origin and axes; a scan may be .nii, .nii.gz, .nrrd, .nhdr, .mha or
    /// .mhd. The result is indexed as the image is.
    #[arg(long, value_name = "FILE")]
    #[arg(conflicts_with_all = ["grid", "stretch", "voxel_size", "bounds", "center", "pad"])]
    pub like: Option<PathBuf>,
    /// How the mesh's coordinates are meant beside a scan [default: lps, unless its header says
    /// SPACE=RAS]
    #[arg(long, ignore_case = true, value_parser = one_of(MeshSpace::ALL, MeshSpace::name))]
    mesh_space: Option<MeshSpace>,
    /// Cover this box and not the mesh's own; geometry outside it still decides what is inside
    #[arg(long, value_name = "X0,Y0,Z0,X1,Y1,Z1", value_parser = values::bounds)]
    #[arg(allow_hyphen_values = true)]
    bounds: Option<[f64; 6]>,
    /// Centre the box in the grid
    #[arg(long)]
    center: bool,
    /// Keep K voxels free on every side (inside N with --grid). A surface sets those that it
    /// touches, so for a free shell around one take 2
    #[arg(long, value_name = "K", default_value_t = 0, allow_negative_numbers = true)]
    pad: u32,
}

impl PlacementArgs {
    /// It reads the file that `--like` names.
    pub fn options(&self) -> voxvk::Result<Options> {
        let mut options = match (self.grid, self.voxel_size, &self.like) {
            (Some(PerAxis::All(side)), ..) => Options::new().grid(side),
            (Some(PerAxis::Each(dims)), ..) => Options::new().dims(dims),
            (_, Some(sizes), _) => Options::new().spacing(sizes),
            (.., Some(path)) => Options::new().like(Grid::read(path)?),
            (None, None, None) => Options::new(),
        };
        if let Some([x0, y0, z0, x1, y1, z1]) = self.bounds {
            options = options.bounds([x0, y0, z0], [x1, y1, z1]);
        }
        if let Some(space) = self.mesh_space {
            options = options.mesh_space(space);
        }
        Ok(options.stretch(self.stretch).center(self.center).pad(self.pad))
    }
}
