//! Writing a result to the files that the user named: voxel files and pictures.

use std::path::{Path, PathBuf};

use voxvk::{Field, Format, Mesh, Options, Picture, Progress, SaveOptions, UpAxis, Voxels};

use super::args::FileArgs;
use super::failure::Failure;

#[derive(Clone, Copy)]
pub struct Settings {
    pub up: UpAxis,
    pub file: FileArgs,
}

/// A .png that is no stack of slices.
pub fn is_picture(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png"))
        && Format::from_path(path).is_err()
}

pub fn is_mesh(path: &Path) -> bool {
    Format::from_path(path).is_ok_and(Format::is_mesh)
}

/// Refuses options that would do nothing.
pub fn check_file_args(args: FileArgs, outputs: &[PathBuf]) -> Result<(), Failure> {
    let is_map = |path: &PathBuf| Format::from_path(path).is_ok_and(|format| format == Format::Bt);
    let fault = match args {
        FileArgs { mark_free: true, .. } if !outputs.iter().any(is_map) => {
            "--mark-free is for OctoMaps; add -o FILE.bt"
        }
        FileArgs { smooth: true, .. } if !outputs.iter().any(|path| is_mesh(path)) => {
            "--smooth makes a mesh; add -o FILE.stl, .obj, .ply or .glb"
        }
        _ => return Ok(()),
    };
    Err(Failure::usage(fault.to_owned()))
}

/// The files that writing to `path` makes. Its extension must name a format.
pub fn files_of(path: &Path) -> Result<Vec<PathBuf>, Failure> {
    if is_picture(path) {
        return Ok(vec![path.to_owned()]);
    }
    let format = Format::from_path(path)
        .map_err(|error| Failure::usage(format!("{error}, or .png for a picture")))?;
    Ok(format.files(path))
}

/// Refuses outputs that would be absurdly large.
pub fn check_sizes<'a>(
    outputs: impl Iterator<Item = &'a PathBuf>,
    meshes: &[Mesh],
    options: &Options,
) -> voxvk::Result<()> {
    let on_one_grid = match meshes {
        [_] => None,
        _ => Some(Options::new().like(options.place_all(meshes)?).field(Field::Label)),
    };
    let options = on_one_grid.as_ref().unwrap_or(options);
    let mut voxel_files = outputs.filter(|path| !is_picture(path));
    voxel_files.try_for_each(|path| Format::from_path(path)?.check(&meshes[0], options))
}

/// Any picture is rendered first, so that its failure leaves no file either.
pub fn write(
    voxels: &Voxels,
    outputs: &[PathBuf],
    Settings { up, file }: Settings,
    render: impl FnOnce() -> voxvk::Result<Picture>,
    progress: &Progress,
) -> voxvk::Result<()> {
    let (pictures, voxel_files): (Vec<_>, Vec<_>) =
        outputs.iter().partition(|path| is_picture(path));
    let picture = (!pictures.is_empty()).then(render).transpose()?;
    let _writing = super::interrupt::Writing::begin();
    voxels.save_with(
        voxel_files,
        &SaveOptions::new()
            .up(up)
            .smooth(file.smooth)
            .mark_free(file.mark_free)
            .progress(progress.clone()),
    )?;
    pictures.iter().zip(picture.iter().cycle()).try_for_each(|(path, picture)| picture.save(path))
}
