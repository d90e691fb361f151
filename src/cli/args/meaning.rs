//! From groups of arguments to the library's options.

use voxvk::{Field, Format, Mode, Options, Progress, SaveOptions, UpAxis, View, VulkanSettings};

use super::{Attribute, FileArgs, ViewArgs, VoxelizeArgs, VulkanArgs};
use crate::failure::Failure;
use crate::names::default_output;
use crate::outputs::Output;

/// In voxels. A contour needs the distances of two voxels on each side of it.
const CONTOURED_BAND: f64 = 2.0;

impl VulkanArgs {
    pub fn settings(&self) -> VulkanSettings {
        VulkanSettings::default().force_staging(self.staging)
    }
}

impl FileArgs {
    /// Refuses options that would do nothing.
    pub fn check(self, outputs: &[Output]) -> Result<(), Failure> {
        let is_map = |output: &Output| output.format == Some(Format::Bt);
        let fault = match self {
            Self { mark_free: true, .. } if !outputs.iter().any(is_map) => {
                "--mark-free is for OctoMaps; add -o FILE.bt"
            }
            Self { smooth: true, .. } if !outputs.iter().any(Output::is_mesh) => {
                "--smooth makes a mesh; add -o FILE.stl, .obj, .ply or .glb"
            }
            _ => return Ok(()),
        };
        Err(Failure::usage(fault.to_owned()))
    }

    pub fn options(
        self,
        up: Option<UpAxis>,
        progress: &Progress,
        memory_limit: Option<u64>,
    ) -> SaveOptions {
        let options = up
            .into_iter()
            .fold(SaveOptions::new(), SaveOptions::up)
            .smooth(self.smooth)
            .mark_free(self.mark_free);
        options.progress(progress.clone()).memory_limit(memory_limit)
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

    /// Of the results that `-o` does not name.
    pub fn extensions(&self) -> impl Iterator<Item = &str> {
        let given = self.formats.iter().map(|format| format.trim_start_matches('.'));
        given.chain(self.formats.is_empty().then_some("svo"))
    }

    /// Those that `-o` names, or else one with each extension, to stand for any mesh's.
    pub fn outputs(&self) -> Result<Vec<Output>, Failure> {
        let named = |extension| Output::file(default_output(&self.meshes[0], extension));
        match self.outputs.is_empty() {
            true => self.extensions().map(named).collect(),
            false => Output::all(&self.outputs, &self.formats),
        }
    }

    pub fn options_for(&self, outputs: &[Output]) -> voxvk::Result<Options> {
        let is_level_set = |output: &Output| output.format == Some(Format::Vdb);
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
