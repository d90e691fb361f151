//! `voxvk render FILE -o OUT.png`.

use std::path::Path;

use serde_json::json;
use voxvk::{Picture, View, Voxelizer, Voxels};

use super::args::PictureArgs;
use super::console::{Console, Outcome};
use super::failure::Failure;
use super::interrupt::Writing;
use super::outputs::is_picture;
use super::paths::{check_folder_of, check_outputs, default_output};

pub fn run(
    input: &Path,
    output: Option<&Path>,
    args: &PictureArgs,
    console: &mut Console,
) -> Result<(), Failure> {
    let output = output.map_or_else(|| default_output(input, "png"), Path::to_owned);
    let mut studio = Studio::new(&[input], &output, args, console)?;
    let rendered = Voxels::open(input).map_err(Failure::from).and_then(|voxels| {
        if voxels.count() == 0 {
            log::warn!("{}: no voxel is set, so the picture is blank", input.display());
        }
        studio.shoot(|voxelizer, view| voxelizer.render(&voxels, view))
    });
    let outcome = rendered.map(|[width, height]| Outcome {
        json: json!({ "input": input.to_string_lossy(), "outputs": [output.to_string_lossy()], "size": [width, height] }),
        lines: vec![format!("wrote {} ({width} × {height} pixels)", output.display())],
    });
    console.summarize(input, outcome);
    Ok(())
}

/// A picture whose options and path have been checked.
pub struct Studio<'a> {
    voxelizer: Voxelizer,
    view: View,
    output: &'a Path,
}

impl<'a> Studio<'a> {
    pub fn new(
        inputs: &[&Path],
        output: &'a Path,
        args: &PictureArgs,
        console: &Console,
    ) -> Result<Self, Failure> {
        if !is_picture(output) {
            return Err(Failure::usage(format!(
                "{}: a picture's name must end in .png, and number no slices",
                output.display()
            )));
        }
        let view = args.view.view()?;
        check_outputs(inputs.iter().copied(), [output])?;
        check_folder_of(output)?;
        Ok(Self {
            voxelizer: Voxelizer::new(args.device.clone()).progress(console.progress.clone()),
            view,
            output,
        })
    }

    /// Saves the picture, and returns its size.
    pub fn shoot(
        &mut self,
        render: impl FnOnce(&mut Voxelizer, &View) -> voxvk::Result<Picture>,
    ) -> Result<[u32; 2], Failure> {
        let picture = render(&mut self.voxelizer, &self.view)?;
        let _writing = Writing::begin();
        picture.save(self.output)?;
        Ok(picture.size())
    }
}
