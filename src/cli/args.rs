//! The command line's grammar.

use std::path::PathBuf;
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, Args, Parser, Subcommand};
use voxvk::{Device, Fill, Mode, Options, Variant};

const EXAMPLES: &str = "\
Examples:
  voxvk --grid 512 dragon.ply                        writes dragon.svo
  voxvk --voxel-size 0.2 part.stl -o part.npy        a NumPy array
  voxvk --variant branchless --grid 512 dragon.ply   the thesis pipeline, stage by stage";

/// Turns triangle meshes into voxels and sparse voxel octrees, exactly, on Vulkan or the CPU.
#[derive(Parser)]
#[command(name = "voxvk", version, after_help = EXAMPLES, arg_required_else_help = true)]
#[command(subcommand_negates_reqs = true, max_term_width = 100)]
#[command(override_usage = "voxvk [OPTIONS] <MESH>...\n       voxvk <COMMAND>")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub voxelize: VoxelizeArgs,
    /// Print one JSON object per input on stdout, and nothing else there
    #[arg(long, global = true, help_heading = "Reporting")]
    pub json: bool,
    /// Log more on stderr; may repeat (RUST_LOG also works)
    #[arg(short, long, global = true, action = ArgAction::Count, help_heading = "Reporting")]
    pub verbose: u8,
    /// Print no summary and no warnings
    #[arg(short, long, global = true, conflicts_with = "verbose", help_heading = "Reporting")]
    pub quiet: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Describe a mesh (counts, bounds, defects) or a voxel file
    Info {
        /// Meshes or voxel files
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
    /// Write a voxel file in another format
    Convert {
        /// The voxel file to read
        #[arg(value_name = "IN")]
        input: PathBuf,
        /// The file to write; its extension picks the format
        #[arg(value_name = "OUT")]
        output: PathBuf,
    },
    /// Count the voxels that two files have in common, and those on one side only
    Compare {
        /// The reference, against which the count error is taken
        a: PathBuf,
        /// A voxel file on the same grid
        b: PathBuf,
    },
    /// List what --device can name
    Devices,
}

#[derive(Args)]
pub struct VoxelizeArgs {
    /// PLY, OBJ, STL, OFF, glTF, GLB or 3MF files, each also gzipped
    #[arg(value_name = "MESH", required = true)]
    pub meshes: Vec<PathBuf>,
    /// Where to write; may repeat. The extension picks the format: .svo or .npy
    /// [default: ./<stem>.svo]
    #[arg(short, long = "output", value_name = "FILE")]
    pub outputs: Vec<PathBuf>,
    #[command(flatten)]
    pub placement: PlacementArgs,
    #[command(flatten)]
    pub method: MethodArgs,
    /// Append stage times and buffer sizes to a CSV file
    #[arg(long, value_name = "FILE.csv", help_heading = "Reporting")]
    pub timings: Option<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Placement")]
pub struct PlacementArgs {
    /// An N×N×N grid that the mesh's longest side spans, or these dims with the smallest voxel at
    /// which the mesh fits [default: 256]
    #[arg(long, value_name = "N|X,Y,Z", value_parser = parse_dims, allow_negative_numbers = true)]
    grid: Option<[u32; 3]>,
    /// Voxels of this size, in the mesh's units, and as few as cover the mesh
    #[arg(long, value_name = "S", conflicts_with = "grid", allow_negative_numbers = true)]
    voxel_size: Option<f64>,
    /// Cover this box and not the mesh's own; geometry outside it still decides what is inside
    #[arg(long, value_name = "X0,Y0,Z0,X1,Y1,Z1", value_parser = parse_bounds)]
    #[arg(allow_hyphen_values = true)]
    bounds: Option<[f64; 6]>,
    /// Centre the box in the grid
    #[arg(long)]
    center: bool,
    /// Keep K voxels free on every side (inside N with --grid)
    #[arg(long, value_name = "K", default_value_t = 0, allow_negative_numbers = true)]
    pad: u32,
}

#[derive(Args)]
#[command(next_help_heading = "Method")]
pub struct MethodArgs {
    /// Which voxels to set. solid: those whose centre is inside. conservative: all that touch the
    /// surface. thin: a 6-separating surface. filled: solid and conservative together
    #[arg(long, default_value_t, ignore_case = true, value_parser = one_of(Mode::ALL, Mode::name))]
    mode: Mode,
    /// What inside means. nonzero: the winding number is not 0, so overlaps stay full. parity: an
    /// odd number of crossings. auto: close holes, orient faces and drop doubled ones, then nonzero
    /// (parity for the thesis variants)
    #[arg(long, default_value_t, ignore_case = true, value_parser = one_of(Fill::ALL, Fill::name))]
    fill: Fill,
    /// fast is the tuned path. naive to combined are the thesis pipeline: solid, Vulkan only, grids
    /// to 2048. triangle, fragment and hybrid: conservative or thin, Vulkan only, grids to 4096.
    /// scanline-*: conservative only, grids to 4096; slv is exact, rlv may lack voxels touched only
    /// in an edge or corner, and ilv and bresenham are approximations
    #[arg(long, default_value_t, ignore_case = true)]
    #[arg(value_parser = one_of(Variant::ALL, Variant::name))]
    variant: Variant,
    #[arg(long, value_name = "AREA", allow_negative_numbers = true, help = format!(
        "For hybrid: the area, in square voxels, from which a triangle goes to the graphics \
         pipeline [default: {}]",
        Options::DEFAULT_CUTOFF
    ))]
    cutoff: Option<f64>,
    /// auto, cpu, vulkan, or an index or part of a name from `voxvk devices`
    #[arg(long, default_value_t)]
    pub device: Device,
}

impl VoxelizeArgs {
    pub fn options(&self) -> Options {
        let (placement, method) = (&self.placement, &self.method);
        let mut options =
            Options::new().mode(method.mode).fill(method.fill).variant(method.variant);
        if let Some(dims) = placement.grid {
            options = options.dims(dims);
        }
        if let Some(size) = placement.voxel_size {
            options = options.voxel_size(size);
        }
        if let Some([x0, y0, z0, x1, y1, z1]) = placement.bounds {
            options = options.bounds([x0, y0, z0], [x1, y1, z1]);
        }
        if let Some(area) = method.cutoff {
            options = options.cutoff(area);
        }
        options.center(placement.center).pad(placement.pad)
    }
}

fn one_of<T>(all: &[T], name: fn(T) -> &'static str) -> impl TypedValueParser<Value = T> + use<T>
where
    T: Copy + FromStr<Err = voxvk::Error> + Send + Sync + 'static,
{
    PossibleValuesParser::new(all.iter().copied().map(name)).try_map(|text| text.parse::<T>())
}

fn parse_list<T: FromStr>(text: &str) -> Option<Vec<T>> {
    text.split(',').map(|item| item.trim().parse().ok()).collect()
}

fn parse_dims(text: &str) -> Result<[u32; 3], &'static str> {
    match parse_list(text).as_deref() {
        Some(&[side]) => Ok([side; 3]),
        Some(&[x, y, z]) => Ok([x, y, z]),
        _ => Err("give one whole number above 0, as in 256, or three, as in 256,128,64"),
    }
}

fn parse_bounds(text: &str) -> Result<[f64; 6], &'static str> {
    (parse_list(text).and_then(|numbers| numbers.try_into().ok()))
        .ok_or("give six numbers, the minimum corner and then the maximum, as in -1,-1,0,1,1,2")
}
