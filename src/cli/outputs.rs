//! Writing a result to the files that the user named: voxel files and pictures.

use std::path::{Path, PathBuf};

use voxvk::{Format, Mesh, Options, Picture, Progress, SaveOptions, UpAxis, Voxels};

use super::failure::Failure;

pub fn is_picture(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png"))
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
pub fn check_sizes(outputs: &[PathBuf], mesh: &Mesh, options: &Options) -> voxvk::Result<()> {
    let mut voxel_files = outputs.iter().filter(|path| !is_picture(path));
    voxel_files.try_for_each(|path| Format::from_path(path)?.check(mesh, options))
}

/// Any picture is rendered first, so that its failure leaves no file either.
pub fn write(
    voxels: &Voxels,
    outputs: &[PathBuf],
    up: UpAxis,
    render: impl FnOnce() -> voxvk::Result<Picture>,
    progress: &Progress,
) -> voxvk::Result<()> {
    let (pictures, voxel_files): (Vec<_>, Vec<_>) =
        outputs.iter().partition(|path| is_picture(path));
    let picture = (!pictures.is_empty()).then(render).transpose()?;
    let _writing = super::interrupt::Writing::begin();
    voxels.save_with(voxel_files, &SaveOptions::new().up(up).progress(progress.clone()))?;
    pictures.iter().zip(picture.iter().cycle()).try_for_each(|(path, picture)| picture.save(path))
}
