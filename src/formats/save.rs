//! Writing voxels to files and streams.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use super::atomic::{self, Written};
use super::numbered::Numbered;
use super::size::Amounts;
use super::surface_mesh::{glb, obj, smooth, stl};
use super::{
    Format, NewFile, binvox, bt, losses, nifti, npy, npz, nrrd, ooc, ply, png_stack, svo, tiff,
    vdb, vox, vti,
};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::room::Room;
use crate::mesh::UpAxis;
use crate::voxels::Voxels;

/// Settings for [`Voxels::save_with`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SaveOptions {
    up: Option<UpAxis>,
    mark_free: bool,
    smooth: bool,
    memory_limit: Option<u64>,
    progress: Progress,
}

impl SaveOptions {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// The mesh's up axis: by default [that of the file read](Voxels::up_axis), or else y. A .vox
    /// file is turned to have it on its own z, and an .svo notes it.
    pub fn up(self, up: UpAxis) -> Self {
        Self { up: Some(up), ..self }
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

    /// The most memory, in bytes, that writing may take with [the voxels' own](Voxels::memory_bytes). With
    /// `None`, the default, that is what the machine can spare. No limit changes a file.
    pub fn memory_limit(self, bytes: Option<u64>) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    /// A handle by which to watch or cancel the writing.
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }
}

impl Voxels {
    /// Writes a file in the format that the extension names.
    ///
    /// The file appears [whole or not at all](NewFile); on failure an older one is left as it was. What
    /// a format cannot keep of the placement, the field or the attributes is logged as a warning.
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
            self.check_format(format, options).map_err(|error| error.in_file(path))?;
            // The first file is begun at once, and the others should not fail only after that.
            let files = if paths.len() > 1 { format.files(path) } else { Vec::new() };
            files.iter().try_for_each(NewFile::check).map(|()| format)
        };
        let formats: Vec<_> = paths.iter().map(checked).collect::<Result<_>>()?;
        losses::warn_of_attributes(&formats, options.smooth, self);
        let mut finished = Vec::new();
        for (path, format) in paths.iter().zip(formats) {
            let write = || self.write_files(path, format, options);
            let files = self.octree.words().passing_through(write);
            finished.extend(files.map_err(|error| error.in_file(path))?);
        }
        atomic::publish(finished)
    }

    fn check_format(&self, format: Format, options: &SaveOptions) -> Result<()> {
        match options.smooth && format.is_mesh() {
            true => smooth::margin(format, &self.grid).map(drop),
            false => format.check_size(&Amounts::of(self)),
        }
    }

    fn progress_of(&self, options: &SaveOptions) -> Progress {
        options.progress.within(Room::new(options.memory_limit, self.memory_bytes()))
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
            return png_stack::write(
                mask.as_ref().unwrap_or(self),
                &stack,
                &self.progress_of(options),
            );
        }
        let mut files: Vec<_> =
            format.files(path).iter().map(NewFile::create).collect::<Result<_>>()?;
        let writers = files.iter_mut().map(|file| file as &mut dyn Write).collect();
        self.write_streams(writers, format, options)?;
        let up = options.up.or(self.up).filter(|_| format == Format::Svo);
        up.inspect(|up| up.note_on(files[0].file()));
        Ok(files.into_iter().map(NewFile::close).collect())
    }

    /// Writes the bytes of a file in the given format, with the default [`SaveOptions`].
    ///
    /// # Errors
    /// If the format has several files, the file would be absurdly large, or writing fails.
    pub fn write_to(&self, writer: impl Write, format: Format) -> Result<()> {
        self.write_to_with(writer, format, &SaveOptions::new())
    }

    /// Like [`write_to`](Self::write_to), with options.
    ///
    /// # Errors
    /// As for [`write_to`](Self::write_to).
    pub fn write_to_with(
        &self,
        mut writer: impl Write,
        format: Format,
        options: &SaveOptions,
    ) -> Result<()> {
        self.check_format(format, options)?;
        losses::warn_of_attributes(&[format], options.smooth, self);
        self.octree
            .words()
            .passing_through(|| self.write_streams(vec![&mut writer], format, options))
    }

    fn write_streams<'a>(
        &self,
        writers: Vec<&'a mut dyn Write>,
        format: Format,
        options: &SaveOptions,
    ) -> Result<()> {
        let progress = &self.progress_of(options);
        let contour = (options.smooth && format.is_mesh())
            .then(|| self.contour(smooth::margin(format, &self.grid)?, progress))
            .transpose()?;
        let level_set = (format == Format::Vdb && self.distances().is_some())
            .then(|| self.with_some_band(Format::VDB_BAND, progress))
            .transpose()?;
        let (bytes, held) = match (&contour, &level_set) {
            (Some(contour), _) => (Some(smooth::bytes(contour, format)), contour.bytes()),
            (_, Some(Cow::Owned(narrowed))) => (None, narrowed.memory_bytes()),
            _ if format == Format::Svo => (Some(svo::length(self)), 0),
            _ => (format.exact_bytes(&Amounts::of(self)), 0),
        };
        let progress = &progress.beside(held);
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
                .try_for_each(|contour| smooth::write(contour, &self.grid, format, progress, file)),
            (_, [file]) if level_set.is_some() => level_set
                .iter()
                .try_for_each(|voxels| vdb::level_set::write(voxels, progress, file)),
            (Format::Stl, [file]) => stl::write(self, progress, file),
            (Format::Svo, [file]) => svo::write(self, progress, file),
            (Format::Npy, [file]) => npy::write(self, progress, file),
            (Format::Npz, [file]) => npz::write(self, progress, file),
            (Format::Binvox, [file]) => binvox::write(self, progress, file),
            (Format::Vox, [file]) => {
                vox::write(self, options.up.or(self.up).unwrap_or(UpAxis::Y), file)
            }
            (Format::Vdb, [file]) => vdb::write(self, progress, file),
            (Format::Nrrd, [file]) => nrrd::write(self, progress, file),
            (Format::Octree, [nodes, data, header]) => ooc::write(self, header, nodes, data),
            (Format::Bt, [file]) => bt::write(self, options.mark_free, progress, file),
            (Format::Ply, [file]) => ply::write(self, progress, file),
            (Format::Glb, [file]) => glb::write(self, progress, file),
            (Format::Obj, [file]) => obj::write(self, progress, file),
            (Format::Nii, [file]) => nifti::write(self, progress, file),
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
        flushed.map_err(|cause| Error::from_io("write the file", cause))
    }
}

struct Watched<'a> {
    inner: &'a mut dyn Write,
    progress: &'a Progress,
    /// Whether bytes are the steps. Other writers count their own.
    counts: bool,
}

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.progress.check()?;
        let count = self.inner.write(bytes)?;
        self.progress.advance(if self.counts { count as u64 } else { 0 });
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
