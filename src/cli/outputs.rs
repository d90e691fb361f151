//! Writing a result to what the user named: voxel files, pictures, and stdout.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use voxvk::{Field, Format, Mesh, NewFile, Options, Picture, SaveOptions, Voxels};

use super::failure::Failure;
use super::names::is_standard;
use super::paths::check_folder_of;

#[derive(Clone)]
pub struct Output {
    /// `-` for stdout.
    pub path: PathBuf,
    /// `None` for a picture.
    pub format: Option<Format>,
}

impl Output {
    /// The extension picks the format.
    pub fn file(path: PathBuf) -> Result<Self, Failure> {
        let is_png =
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png"));
        match Format::from_path(&path) {
            Ok(format) => Ok(Self { path, format: Some(format) }),
            Err(_) if is_png => Ok(Self { path, format: None }),
            Err(error) => Err(Failure::usage(format!("{error}, or .png for a picture"))),
        }
    }

    /// What `-o` names. `extension` is that of `--format`, which only stdout needs.
    pub fn all(paths: &[PathBuf], extensions: &[String]) -> Result<Vec<Self>, Failure> {
        let extension = match (paths.iter().filter(|path| is_standard(path)).count(), extensions) {
            (0 | 1, []) => "svo",
            (1, [extension]) => extension.trim_start_matches('.'),
            (0, _) => return Err(Failure::usage(
                "--format cannot be used with -o FILE, whose extension picks the format; it is for -o - \
                 and --out-dir".to_owned(),
            )),
            _ => return Err(Failure::usage("stdout takes one output, in one format".to_owned())),
        };
        let one = |path: &PathBuf| match is_standard(path) {
            true => Self::stdout(extension),
            false => Self::file(path.clone()),
        };
        paths.iter().map(one).collect()
    }

    pub fn stdout(extension: &str) -> Result<Self, Failure> {
        let fault = match Self::file(format!("stdout.{extension}").into())?.format {
            Some(Format::Octree | Format::PngStack) => {
                "this format is several files, so name one with -o"
            }
            _ if io::stdout().is_terminal() => {
                "stdout is a terminal; send it to a file or a program"
            }
            format => return Ok(Self { path: "-".into(), format }),
        };
        Err(Failure::usage(fault.to_owned()))
    }

    pub fn is_stdout(&self) -> bool {
        is_standard(&self.path)
    }

    pub fn is_picture(&self) -> bool {
        self.format.is_none()
    }

    pub fn is_mesh(&self) -> bool {
        self.format.is_some_and(Format::is_mesh)
    }

    /// The files that writing it makes.
    pub fn files(&self) -> Vec<PathBuf> {
        match self.format {
            _ if self.is_stdout() => Vec::new(),
            Some(format) => format.files(&self.path),
            None => vec![self.path.clone()],
        }
    }

    /// Refuses, before any work, what writing would fail at.
    pub fn check(&self) -> Result<(), Failure> {
        self.files().iter().try_for_each(|path| check_writable(path))
    }

    pub fn write_picture(&self, picture: &Picture) -> Result<(), Failure> {
        match self.is_stdout() {
            true => to_stdout(|stdout| picture.write_to(stdout)),
            false => Ok(picture.save(&self.path)?),
        }
    }
}

pub fn check_writable(path: &Path) -> Result<(), Failure> {
    check_folder_of(path)?;
    Ok(NewFile::check(path)?)
}

fn to_stdout(write: impl FnOnce(&mut dyn Write) -> voxvk::Result<()>) -> Result<(), Failure> {
    write(&mut io::stdout().lock()).map_err(|error| match error.io_kind() {
        // The reader has seen enough. This is how other programs end then.
        Some(io::ErrorKind::BrokenPipe) => std::process::exit(141),
        _ => Failure::about(Path::new("stdout"), error),
    })
}

/// Refuses outputs that would be absurdly large.
pub fn check_sizes<'a>(
    outputs: impl Iterator<Item = &'a Output>,
    meshes: &[Mesh],
    options: &Options,
) -> voxvk::Result<()> {
    let on_one_grid = match meshes {
        [_] => None,
        _ => Some(Options::new().like(options.place_all(meshes)?).field(Field::Label)),
    };
    let options = on_one_grid.as_ref().unwrap_or(options);
    let mut formats = outputs.filter_map(|output| output.format);
    formats.try_for_each(|format| format.check(&meshes[0], options))
}

/// Any picture is rendered first, so that its failure leaves no file either.
pub fn write(
    voxels: &Voxels,
    outputs: &[Output],
    options: &SaveOptions,
    render: impl FnOnce() -> Result<Picture, Failure>,
) -> Result<(), Failure> {
    let picture = outputs.iter().any(Output::is_picture).then(render).transpose()?;
    let files = outputs.iter().filter(|output| !(output.is_picture() || output.is_stdout()));
    voxels.save_with(files.map(|output| &output.path), options)?;
    outputs.iter().try_for_each(|output| match (output.format, &picture) {
        (None, Some(picture)) => output.write_picture(picture),
        (Some(format), _) if output.is_stdout() => {
            to_stdout(|stdout| voxels.write_to_with(stdout, format, options))
        }
        _ => Ok(()),
    })
}

/// It is made only once there is a result, so this tries the nearest folder that exists.
pub fn check_out_dir(folder: &Path) -> Result<(), Failure> {
    let nearest = folder.ancestors().find(|above| above.exists()).unwrap_or(Path::new("."));
    NewFile::check(nearest.join(".voxvk-trial")).map_err(|error| {
        let cause = match error.io_kind() {
            Some(io::ErrorKind::NotFound) | None => "it takes no new file".to_owned(),
            Some(kind) => kind.to_string(),
        };
        Failure::in_file(folder, format!("cannot write in {}: {cause}", nearest.display()))
    })
}
