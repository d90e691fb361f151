//! The command line's grammar.

mod meaning;

use std::path::PathBuf;

use clap::{ArgAction, Args, Parser, Subcommand};
use voxvk::{Combination, Device, Direction, Field, Fill, Mode, Options, UpAxis, Variant};

use super::placement::PlacementArgs;
use super::values::{self, one_of};

const FEW_EXAMPLES: &str = "\
Examples:
  voxvk --grid 512 dragon.ply                   writes dragon.svo
  voxvk --voxel-size 0.2 part.stl -o part.npy   a NumPy array

`voxvk --help` has all options.";

const EXAMPLES: &str = "\
Examples:
  voxvk --grid 512 dragon.ply                        writes dragon.svo
  voxvk --voxel-size 0.2 part.stl -o part.npy        a NumPy array
  voxvk --grid 64 --out-dir voxels meshes            a whole folder
  voxvk --like ct.nii.gz liver.stl -o mask.nii.gz    a mask on a scan's grid
  voxvk --field label a.stl b.stl -o both.vti        several parts in one volume
  voxvk --field distance --pad 3 a.obj -o a.vdb      a level set
  voxvk dirty.obj --smooth -o printable.stl          a watertight mesh
  cat a.stl | voxvk - -o - --format npy > a.npy      in a pipe
  voxvk --variant branchless --grid 512 dragon.ply   the thesis pipeline, stage by stage";

/// Turns triangle meshes into voxels and sparse voxel octrees, exactly, on Vulkan or the CPU.
#[derive(Parser)]
#[command(name = "voxvk", version, arg_required_else_help = true)]
#[command(after_help = FEW_EXAMPLES, after_long_help = EXAMPLES)]
#[command(subcommand_negates_reqs = true, max_term_width = 100)]
#[command(override_usage = "voxvk [OPTIONS] <MESH>...\n       voxvk <COMMAND>")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub voxelize: VoxelizeArgs,
    /// The number of threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", help_heading = "Resources")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// The most memory to use, as in 512M or 2G [default: what the machine or container can spare]
    #[arg(long, global = true, value_name = "SIZE", help_heading = "Resources")]
    #[arg(value_parser = values::bytes)]
    pub memory_limit: Option<u64>,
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
        /// Meshes or voxel files; - is stdin
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
    /// Write a voxel file in another format
    Convert {
        /// The voxel file to read; - is stdin
        #[arg(value_name = "IN")]
        input: PathBuf,
        /// The file to write; its extension picks the format
        #[arg(value_name = "OUT", required_unless_present = "outputs")]
        output: Option<PathBuf>,
        /// The same; may repeat, and - is stdout
        #[arg(short, long = "output", value_name = "OUT")]
        outputs: Vec<PathBuf>,
        #[command(flatten)]
        save: SaveArgs,
    },
    /// Join, intersect or subtract two voxel files on one grid
    Combine {
        /// subtract leaves the voxels of A that are not in B
        #[arg(ignore_case = true, value_parser = one_of(Combination::ALL, Combination::name))]
        how: Combination,
        /// A voxel file
        a: PathBuf,
        /// Another on the same grid, as made with --like A
        b: PathBuf,
        /// The file to write, whose extension picks the format; may repeat, and - is stdout
        #[arg(short, long = "output", value_name = "OUT", required = true)]
        outputs: Vec<PathBuf>,
        #[command(flatten)]
        save: SaveArgs,
    },
    /// Draw a voxel file
    Render {
        /// A voxel file; - is stdin
        file: PathBuf,
        /// The picture; - is stdout [default: ./<stem>.png]
        #[arg(short, long, value_name = "OUT.png")]
        output: Option<PathBuf>,
        #[command(flatten)]
        picture: PictureArgs,
    },
    /// Count the voxels that two files have in common, and those on one side only
    Compare {
        /// The reference, against which the count error is taken
        a: PathBuf,
        /// A voxel file on the same grid
        b: PathBuf,
        /// Also draw the voxels: grey if in both, orange if only in A, blue if only in B
        #[arg(short, long, value_name = "OUT.png")]
        output: Option<PathBuf>,
        #[command(flatten)]
        picture: PictureArgs,
    },
    /// Time the variants, check that they agree, and write a table and plots
    Bench(BenchArgs),
    /// List what --device can name
    Devices,
    /// Print a completion script for a shell
    ///
    /// For bash: voxvk completions bash > ~/.local/share/bash-completion/completions/voxvk
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    ///
    /// To read it: voxvk man | man -l -
    Man,
}

#[derive(Args)]
pub struct VoxelizeArgs {
    /// PLY, OBJ, STL, OFF, glTF, GLB, 3MF, COLLADA, FBX, Draco or VTK files; - is stdin
    ///
    /// Each may be gzipped. The content tells the format.
    #[arg(value_name = "MESH", required = true)]
    pub meshes: Vec<PathBuf>,
    /// Where to write; the extension picks the format [default: ./<stem>.svo]
    ///
    /// It may repeat, and - is stdout. The formats are svo, npy, npz, binvox, vox, vdb,
    /// nrrd, seg.nrrd, nii, nii.gz, vti, tif, octree, bt, ply (points), glb, obj, stl (faces), or png
    /// for a picture. A name like z%04d.png gives a slice for each z.
    #[arg(short, long = "output", value_name = "FILE")]
    pub outputs: Vec<PathBuf>,
    /// Write each result into this folder
    ///
    /// A MESH may then be a folder too, whose sub-folders are mirrored.
    #[arg(long, value_name = "DIR", conflicts_with = "outputs")]
    pub out_dir: Option<PathBuf>,
    /// The extension of the results where -o names no file [default: svo]
    ///
    /// It may repeat, except for stdout.
    #[arg(long = "format", value_name = "EXT", value_delimiter = ',')]
    formats: Vec<String>,
    /// Leave out the meshes whose results exist, so as to resume a run
    #[arg(long)]
    pub skip_existing: bool,
    /// Give each voxel a value
    ///
    /// label: all meshes go on one grid as labels 1, 2, 3…, and a later one
    /// wins an overlap. fraction: the share of the voxel that is inside. distance: from its centre to the
    /// solid's surface, negative inside. unsigned: to the nearest triangle, for sheets
    #[arg(long, ignore_case = true, value_parser = one_of(Field::ALL, Field::name))]
    field: Option<Field>,
    /// Make a label of each object in an OBJ, glTF, 3MF, COLLADA, FBX or text STL file. With
    /// --out-dir, each file gets a grid of its own
    #[arg(long)]
    pub parts: bool,
    /// Clamp distances to ±W voxels, so that time and memory follow the surface [default: none, but
    /// 3 in a .vdb]
    #[arg(long, value_name = "W", allow_negative_numbers = true)]
    band: Option<f64>,
    /// Grow the solid by a distance in the mesh's units, or shrink it by a negative one; in a surface
    /// mode, thicken the sheet on both sides
    #[arg(long, value_name = "D", allow_negative_numbers = true, default_value_t = 0.0)]
    offset: f64,
    /// Leave a wall of this thickness, in the mesh's units
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    hollow: Option<f64>,
    #[command(flatten)]
    pub file: FileArgs,
    /// Give each surface voxel a color or a normal
    ///
    /// They are those of the nearest point of the mesh.
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        ignore_case = true,
        hide_possible_values = true,
        conflicts_with = "smooth"
    )]
    pub attributes: Vec<Attribute>,
    #[command(flatten)]
    pub placement: PlacementArgs,
    #[command(flatten)]
    pub method: MethodArgs,
    #[command(flatten)]
    pub view: ViewArgs,
    /// Append stage times, buffer sizes and transfers to a CSV file
    #[arg(long, value_name = "FILE.csv", help_heading = "Reporting")]
    pub timings: Option<PathBuf>,
}

#[derive(Args, Clone, Copy)]
pub struct FileArgs {
    /// Give an .stl, .obj, .ply or .glb a smooth, watertight surface
    #[arg(long)]
    pub smooth: bool,
    /// In a .bt, mark the rest of the grid as free, where it would be unknown
    #[arg(long)]
    pub mark_free: bool,
}

#[derive(Args)]
pub struct SaveArgs {
    /// The extension of what goes to stdout [default: svo]
    #[arg(long, value_name = "EXT")]
    pub format: Option<String>,
    /// The up axis, for .vox and .png [default: that of the mesh if an .svo notes it, else y]
    #[arg(long, ignore_case = true, value_parser = one_of(UpAxis::ALL, UpAxis::name))]
    pub up: Option<UpAxis>,
    #[command(flatten)]
    pub file: FileArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Method")]
pub struct MethodArgs {
    /// Which voxels to set
    ///
    /// solid: those whose centre is inside. conservative: all that touch the
    /// surface. thin: a 6-separating surface. filled: solid and conservative together
    #[arg(long, default_value_t, ignore_case = true, value_parser = one_of(Mode::ALL, Mode::name))]
    mode: Mode,
    /// What inside means. auto: closed parts, and whatever else the surface seals in once holes are
    /// closed. enclosed: the same, with cavities full. below: all under the surface, along --up, as
    /// for terrain. box: behind the surface, up to its bounding box, as for a cut-off isosurface.
    /// nonzero and parity take the mesh as it is, and count its winding number or its crossings
    #[arg(long, default_value_t, ignore_case = true, value_parser = one_of(Fill::ALL, Fill::name))]
    fill: Fill,
    /// fast is the tuned path. naive to combined are the thesis pipeline: solid, Vulkan only, grids
    /// to 2048. triangle, fragment and hybrid: conservative or thin, Vulkan only, grids to 4096.
    /// scanline-*: conservative only, grids to 4096; slv is exact, rlv may lack voxels touched only
    /// in an edge or corner, and ilv and bresenham are approximations
    #[arg(long, default_value_t, ignore_case = true)]
    #[arg(value_parser = one_of(Variant::ALL, Variant::name))]
    pub variant: Variant,
    #[arg(long, value_name = "AREA", allow_negative_numbers = true, help = format!(
        "For hybrid: the area, in square voxels, from which a triangle goes to the graphics \
         pipeline [default: 3, or {} on a software device]",
        Options::DEFAULT_CUTOFF
    ))]
    cutoff: Option<f64>,
    /// auto, cpu, vulkan, or an index or part of a name from `voxvk devices`
    #[arg(long, default_value_t)]
    pub device: Device,
    #[command(flatten)]
    pub vulkan: VulkanArgs,
}

#[derive(Args)]
pub struct VulkanArgs {
    /// On Vulkan, copy through staging buffers as for a discrete GPU, even where memory is unified
    #[arg(long)]
    staging: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Attribute {
    #[value(aliases = ["colour", "colors"])]
    Color,
    #[value(alias = "normals")]
    Normal,
}

#[derive(Args)]
#[command(next_help_heading = "Pictures")]
pub struct ViewArgs {
    /// Pixels, as in 1024x768, or one number for a square [default: 800x600]
    #[arg(long, value_name = "WxH", value_parser = values::picture_size)]
    size: Option<[u32; 2]>,
    /// corner, front, back, left, right, top, bottom, or azimuth and elevation in degrees, as in
    /// 30,20 [default: corner]
    #[arg(long, value_name = "SIDE", allow_hyphen_values = true)]
    view: Option<Direction>,
    /// Show the inside: cut across an axis at a share of the model, as in z=0.5
    #[arg(long, value_name = "AXIS=SHARE", value_parser = values::cut)]
    cut: Option<(usize, f64)>,
    /// The mesh's up axis, for --fill below, pictures and .vox [default: as a COLLADA or FBX file
    /// states; z for an STL, 3MF or VTK mesh, else y]
    #[arg(long, ignore_case = true, value_parser = one_of(UpAxis::ALL, UpAxis::name))]
    pub up: Option<UpAxis>,
}

#[derive(Args)]
pub struct PictureArgs {
    #[command(flatten)]
    pub view: ViewArgs,
    /// auto (any Vulkan device, else the CPU), cpu, vulkan, or an index or part of a name
    #[arg(long, default_value_t)]
    pub device: Device,
}

#[derive(Args)]
pub struct BenchArgs {
    /// The models
    #[arg(value_name = "MESH", required = true)]
    pub meshes: Vec<PathBuf>,
    /// The sides of the grids
    #[arg(long = "grid", alias = "grids", value_name = "N,...", value_delimiter = ',')]
    #[arg(default_value = "128,256,512,1024")]
    pub grids: Vec<u32>,
    /// The variants to run [default: all that have the mode and exist for the device]
    #[arg(long = "variant", alias = "variants", value_name = "NAME,...", value_delimiter = ',')]
    #[arg(ignore_case = true, value_parser = one_of(Variant::ALL, Variant::name))]
    pub variants: Vec<Variant>,
    /// Each variant runs in those of these modes that it has. Solids are filled by parity with no
    /// repair, as in the thesis [default: solid, or conservative for variants that have no solid]
    #[arg(long = "mode", value_name = "MODE,...", value_delimiter = ',')]
    #[arg(ignore_case = true, value_parser = one_of(Mode::ALL, Mode::name))]
    pub modes: Vec<Mode>,
    /// Timed runs of each job, after one to warm up
    #[arg(long, default_value_t = 16, value_parser = clap::value_parser!(u32).range(1..))]
    pub runs: u32,
    /// vulkan, cpu, or an index or part of a name. Native `fast` is always run too, as the reference
    #[arg(long, default_value = "vulkan")]
    pub device: Device,
    #[command(flatten)]
    pub vulkan: VulkanArgs,
    /// The folder for runs.csv and the plots
    #[arg(long, value_name = "DIR", default_value = "voxvk-bench")]
    pub out_dir: PathBuf,
}
