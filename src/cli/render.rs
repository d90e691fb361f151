//! `voxvk render FILE -o OUT.png`.

use std::path::{Path, PathBuf};

use serde_json::json;
use voxvk::{Picture, UpAxis, View, Voxelizer};

use super::args::PictureArgs;
use super::console::{Console, Outcome};
use super::failure::Failure;
use super::inputs;
use super::logging::with_warnings;
use super::names::{default_output, is_standard};
use super::outputs::Output;
use super::paths::check_outputs;

pub fn run(
    input: &Path,
    output: Option<&Path>,
    args: &PictureArgs,
    console: &mut Console,
) -> Result<(), Failure> {
    let output = output.map_or_else(|| default_output(input, "png"), Path::to_owned);
    let mut studio = Studio::new(&[input], &output, args, console)?;
    let rendered = with_warnings(|| {
        studio.output.check()?;
        let voxels = inputs::voxels(input, args.view.up, console)?;
        if voxels.count() == 0 {
            log::warn!("{}: no voxel is set, so the picture is blank", input.display());
        }
        let [width, height] =
            studio.shoot(voxels.up_axis(), |voxelizer, view| voxelizer.render(&voxels, view))?;
        Ok(Outcome {
            json: json!({ "input": input.to_string_lossy(), "outputs": [output.to_string_lossy()], "size": [width, height] }),
            lines: vec![format!("wrote {} ({width} × {height} pixels)", output.display())],
        })
    });
    console.summarize(input, rendered);
    Ok(())
}

/// A picture whose options and name have been checked.
pub struct Studio {
    voxelizer: Voxelizer,
    view: View,
    pub output: Output,
}

impl Studio {
    pub fn new(
        inputs: &[&Path],
        path: &Path,
        args: &PictureArgs,
        console: &mut Console,
    ) -> Result<Self, Failure> {
        let output = match Output::file(path.to_owned()) {
            _ if is_standard(path) => Output::stdout("png")?,
            Ok(output) if output.is_picture() => output,
            _ => {
                return Err(Failure::usage(format!(
                    "{}: a picture's name must end in .png, and number no slices",
                    path.display()
                )));
            }
        };
        let view = args.view.view()?;
        check_outputs(inputs.iter().copied(), output.files().iter().map(PathBuf::as_path))?;
        console.make_way(std::slice::from_ref(&output))?;
        Ok(Self { voxelizer: console.voxelizer(args.device.clone()), view, output })
    }

    /// Saves the picture, and returns its size.
    pub fn shoot(
        &mut self,
        up: Option<UpAxis>,
        render: impl FnOnce(&mut Voxelizer, &View) -> voxvk::Result<Picture>,
    ) -> Result<[u32; 2], Failure> {
        let picture =
            render(&mut self.voxelizer, &up.into_iter().fold(self.view.clone(), View::up))?;
        self.output.write_picture(&picture)?;
        Ok(picture.size())
    }
}
