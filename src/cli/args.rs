//! The command line's grammar.

use std::path::PathBuf;

use clap::{ArgAction, Args, Parser, Subcommand};
use voxvk::{
    Combination, Device, Direction, Field, Fill, Format, Mode, Options, UpAxis, Variant, View,
    VulkanSettings,
};

use super::placement::PlacementArgs;
use super::values::{self, one_of};

/// In voxels. A contour needs the distances of two voxels on each side of it.
const CONTOURED_BAND: f64 = 2.0;

const EXAMPLES: &str = "\
Examples:
  voxvk --grid 512 dragon.ply                        writes dragon.svo
  voxvk --voxel-size 0.2 part.stl -o part.npy        a NumPy array
  voxvk --grid 64 --out-dir voxels meshes            a whole folder
  voxvk --like ct.nii.gz liver.stl -o mask.nii.gz    a mask on a scan's grid
  voxvk --field label a.stl b.stl -o both.vti        several parts in one volume
  voxvk --field distance --pad 3 a.obj -o a.vdb      a level set
  voxvk dirty.obj --smooth -o printable.stl          a watertight mesh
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
    /// The number of threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", help_heading = "Resources")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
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
        /// The file to write; its extension picks the format
        #[arg(short, long, value_name = "OUT")]
        output: PathBuf,
        #[command(flatten)]
        save: SaveArgs,
    },
    /// Draw a voxel file
    Render {
        /// An .svo, .npy or .binvox file
        file: PathBuf,
        /// [default: ./<stem>.png]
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
    /// Time the variants on models and grids, check that they agree, and write a table and plots
    Bench(BenchArgs),
    /// List what --device can name
    Devices,
}

#[derive(Args)]
pub struct VoxelizeArgs {
    /// PLY, OBJ, STL, OFF, glTF, GLB, 3MF, COLLADA, FBX, Draco or VTK files, each also gzipped
    #[arg(value_name = "MESH", required = true)]
    pub meshes: Vec<PathBuf>,
    /// Where to write; may repeat. The extension picks the format: svo, npy, npz, binvox, vox, vdb,
    /// nrrd, seg.nrrd, nii, nii.gz, vti, tif, octree, bt, ply (points), glb, obj, stl (faces), or png
    /// for a picture. A name like z%04d.png gives a slice for each z [default: ./<stem>.svo]
    #[arg(short, long = "output", value_name = "FILE")]
    pub outputs: Vec<PathBuf>,
    /// Write each result into this folder. A MESH may then be a folder too, whose sub-folders are
    /// mirrored
    #[arg(long, value_name = "DIR", conflicts_with = "outputs")]
    pub out_dir: Option<PathBuf>,
    /// The extension of the results where -o names none; may repeat
    #[arg(long = "format", value_name = "EXT", value_delimiter = ',', default_value = "svo")]
    #[arg(conflicts_with = "outputs")]
    pub formats: Vec<String>,
    /// Leave out the meshes whose results exist, so as to resume a run
    #[arg(long)]
    pub skip_existing: bool,
    /// Give each voxel a value. label: all meshes go on one grid as labels 1, 2, 3…, and a later one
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
    /// Give each surface voxel the colour or the normal of the nearest point of the mesh
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        ignore_case = true,
        conflicts_with = "smooth"
    )]
    pub attributes: Vec<Attribute>,
    #[command(flatten)]
    pub placement: PlacementArgs,
    #[command(flatten)]
    pub method: MethodArgs,
    #[command(flatten)]
    pub view: ViewArgs,
    /// The most memory to use, as in 512M or 2G [default: what the machine or container can spare]
    #[arg(long, value_name = "SIZE", value_parser = values::bytes, help_heading = "Resources")]
    pub memory_limit: Option<u64>,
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
    /// The up axis, for .vox and .png
    #[arg(long, default_value = "y", ignore_case = true, value_parser = one_of(UpAxis::ALL, UpAxis::name))]
    pub up: UpAxis,
    #[command(flatten)]
    pub file: FileArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Method")]
pub struct MethodArgs {
    /// Which voxels to set. solid: those whose centre is inside. conservative: all that touch the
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

impl VulkanArgs {
    pub fn settings(&self) -> VulkanSettings {
        VulkanSettings::default().force_staging(self.staging)
    }
}

impl ViewArgs {
    /// Whether an option is given that only a picture uses.
    pub fn wants_picture(&self) -> bool {
        self.size.is_some() || self.view.is_some() || self.cut.is_some()
    }

    pub fn view(&self) -> voxvk::Result<View> {
        let mut view =
            View::new().direction(self.view.unwrap_or_default()).up(self.up.unwrap_or(UpAxis::Y));
        if let Some([width, height]) = self.size {
            view = view.size(width, height);
        }
        if let Some((axis, share)) = self.cut {
            view = view.cut(axis, share);
        }
        view.check().map(|()| view)
    }
}

impl VoxelizeArgs {
    pub fn field(&self) -> Option<Field> {
        self.field.or(self.parts.then_some(Field::Label))
    }

    /// Whether the job measures distances only for `--smooth`.
    pub fn implies_distances(&self) -> bool {
        self.file.smooth
            && self.field().is_none()
            && (self.method.mode == Mode::Solid || self.offset > 0.0)
    }

    /// `outputs` are those of any one task.
    pub fn options_for(&self, outputs: &[PathBuf]) -> voxvk::Result<Options> {
        let is_level_set =
            |path: &PathBuf| Format::from_path(path).is_ok_and(|it| it == Format::Vdb);
        // No more distances are measured than the outputs take.
        let implied = match self.field {
            _ if self.implies_distances() => Some(CONTOURED_BAND),
            Some(field) if field.is_distance() && outputs.iter().all(is_level_set) => {
                Some(Format::VDB_BAND)
            }
            _ => None,
        };
        let options = self.options()?;
        Ok(self.band.or(implied).into_iter().fold(options, Options::band))
    }

    fn options(&self) -> voxvk::Result<Options> {
        let method = &self.method;
        let mut options =
            self.placement.options()?.mode(method.mode).fill(method.fill).variant(method.variant);
        if let Some(field) = self.field().or(self.implies_distances().then_some(Field::Distance)) {
            options = options.field(field);
        }
        options = self.hollow.into_iter().fold(options.offset(self.offset), Options::hollow);
        if let Some(axis) = self.view.up {
            options = options.up(axis);
        }
        if let Some(area) = method.cutoff {
            options = options.cutoff(area);
        }
        let wants = |attribute| self.attributes.contains(&attribute);
        Ok(options.colors(wants(Attribute::Color)).normals(wants(Attribute::Normal)))
    }
}
