//! Writing voxels to files and streams.

use std::io::{self, Write};
use std::path::Path;

use super::atomic::Written;
use super::numbered::Numbered;
use super::size::Amounts;
use super::surface_mesh::{glb, obj, smooth, stl};
use super::{
    Format, Pending, binvox, bt, losses, nifti, npy, npz, nrrd, ooc, ply, png_stack, svo, tiff,
    vdb, vox, vti,
};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::mesh::UpAxis;
use crate::voxels::Voxels;

/// Settings for [`Voxels::save_with`].
#[derive(Clone, Debug)]
#[must_use]
pub struct SaveOptions {
    up: UpAxis,
    mark_free: bool,
    smooth: bool,
    progress: Progress,
}

impl Default for SaveOptions {
    fn default() -> Self {
        Self { up: UpAxis::Y, mark_free: false, smooth: false, progress: Progress::new() }
    }
}

impl SaveOptions {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// The mesh's up axis, y by default. A .vox file is turned to have that on its own z.
    pub fn up(self, up: UpAxis) -> Self {
        Self { up, ..self }
    }

    /// Whether a .bt file marks the grid's other voxels as free, as planners need. By default they
    /// are unknown, as all outside the grid always is.
    pub fn mark_free(self, mark_free: bool) -> Self {
        Self { mark_free, ..self }
    }

    /// Whether an .stl, .obj, .ply or .glb gets the [smooth mesh](Voxels::smooth_mesh).
    pub fn smooth(self, smooth: bool) -> Self {
        Self { smooth, ..self }
    }

    /// A handle by which to watch or cancel the writing.
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }
}

impl Voxels {
    /// Writes a file in the format that the extension names.
    ///
    /// The file appears whole or not at all; on failure an older one is left as it was. What a
    /// format cannot keep of the placement or the field is logged as a warning.
    ///
    /// # Errors
    /// If the extension is unknown, the file would be absurdly large, or writing fails.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_with([path], &SaveOptions::new())
    }

    /// Like [`save`](Self::save) for several files: none appears until all have been written.
    ///
    /// # Errors
    /// As for [`save`](Self::save).
    pub fn save_with(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        options: &SaveOptions,
    ) -> Result<()> {
        let paths: Vec<_> = paths.into_iter().collect();
        self.save_paths(&paths.iter().map(AsRef::as_ref).collect::<Vec<_>>(), options)
    }

    fn save_paths(&self, paths: &[&Path], options: &SaveOptions) -> Result<()> {
        let checked = |path: &&Path| {
            let format = Format::from_path(path)?;
            let checked = match options.smooth && format.is_mesh() {
                true => smooth::margin(format, &self.grid).map(drop),
                false => format.check_size(&Amounts::of(self)),
            };
            checked.map(|()| format).map_err(|error| error.in_file(path))
        };
        let formats: Vec<_> = paths.iter().map(checked).collect::<Result<_>>()?;
        let mut finished = Vec::new();
        for (path, format) in paths.iter().zip(formats) {
            let write = || self.write_files(path, format, options);
            let files = self.octree.words().passing_through(write);
            finished.extend(files.map_err(|error| error.in_file(path))?);
        }
        finished.into_iter().try_for_each(Written::publish)
    }

    fn write_files(
        &self,
        path: &Path,
        format: Format,
        options: &SaveOptions,
    ) -> Result<Vec<Written>> {
        if let Some(stack) = Numbered::of(path).filter(|_| format == Format::PngStack) {
            losses::warn(format, self);
            let mask = self.distances().map(|_| self.without_field());
            return png_stack::write(mask.as_ref().unwrap_or(self), &stack, &options.progress);
        }
        let mut files: Vec<_> =
            format.files(path).iter().map(|path| Pending::create(path)).collect::<Result<_>>()?;
        let writers = files.iter_mut().map(|file| file as &mut dyn Write).collect();
        self.write_streams(writers, format, options)?;
        Ok(files.into_iter().map(Pending::close).collect())
    }

    /// Writes the bytes of a file in the given format, with the default [`SaveOptions`].
    ///
    /// # Errors
    /// If the format has several files, the file would be absurdly large, or writing fails.
    pub fn write_to(&self, mut writer: impl Write, format: Format) -> Result<()> {
        format.check_size(&Amounts::of(self))?;
        self.write_streams(vec![&mut writer], format, &SaveOptions::new())
    }

    fn write_streams<'a>(
        &self,
        writers: Vec<&'a mut dyn Write>,
        format: Format,
        options: &SaveOptions,
    ) -> Result<()> {
        let progress = &options.progress;
        let contour = (options.smooth && format.is_mesh())
            .then(|| self.contour(smooth::margin(format, &self.grid)?, progress))
            .transpose()?;
        let level_set = (format == Format::Vdb && self.distances().is_some())
            .then(|| self.with_some_band(Format::VDB_BAND, progress))
            .transpose()?;
        let bytes = format.exact_bytes(&Amounts::of(self)).filter(|_| contour.is_none());
        progress.begin("writing", bytes.unwrap_or(0));
        if contour.is_none() {
            losses::warn(format, self);
        }
        let watch = |inner: &'a mut dyn Write| {
            io::BufWriter::with_capacity(
                1 << 16,
                Watched { inner, progress, counts: bytes.is_some() },
            )
        };
        let mut writers: Vec<_> = writers.into_iter().map(watch).collect();
        let written = match (format, &mut writers[..]) {
            (_, [file]) if contour.is_some() => contour
                .iter()
                .try_for_each(|contour| smooth::write(contour, &self.grid, format, file)),
            (_, [file]) if level_set.is_some() => level_set
                .iter()
                .try_for_each(|voxels| vdb::level_set::write(voxels, progress, file)),
            (Format::Stl, [file]) => stl::write(self, file),
            (Format::Svo, [file]) => svo::write(self, file),
            (Format::Npy, [file]) => npy::write(self, file),
            (Format::Npz, [file]) => npz::write(self, progress, file),
            (Format::Binvox, [file]) => binvox::write(self, file),
            (Format::Vox, [file]) => vox::write(self, options.up, file),
            (Format::Vdb, [file]) => vdb::write(self, progress, file),
            (Format::Nrrd, [file]) => nrrd::write(self, progress, file),
            (Format::Octree, [nodes, data, header]) => ooc::write(self, header, nodes, data),
            (Format::Bt, [file]) => bt::write(self, options.mark_free, progress, file),
            (Format::Ply, [file]) => ply::write(self, progress, file),
            (Format::Glb, [file]) => glb::write(self, file),
            (Format::Obj, [file]) => obj::write(self, file),
            (Format::Nii, [file]) => nifti::write(self, file),
            (Format::NiiGz, [file]) => nifti::write_gzipped(self, progress, file),
            (Format::SegNrrd, [file]) => nrrd::write_segmentation(self, progress, file),
            (Format::Vti, [file]) => vti::write(self, progress, file),
            (Format::Tif, [file]) => tiff::write(self, progress, file),
            _ => {
                return Err(Error::usage(format!(
                    "{} is several files, so save it to a path",
                    format.in_words()
                )));
            }
        };
        let flushed = written.and_then(|()| writers.iter_mut().try_for_each(Write::flush));
        progress.check()?;
        flushed.map_err(|cause| Error::io("write the file", &cause))
    }
}

struct Watched<'a> {
    inner: &'a mut dyn Write,
    progress: &'a Progress,
    /// Whether bytes are the steps. Writers that compress count their own.
    counts: bool,
}

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.progress.check().map_err(io::Error::other)?;
        let count = self.inner.write(bytes)?;
        self.progress.advance(if self.counts { count as u64 } else { 0 });
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
