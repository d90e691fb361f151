//! A result: its queries, arrays and files.
//!
//! The package makes each output array just for the call that fills it.

use std::path::PathBuf;

use bytemuck::Pod;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};
use rayon::prelude::*;
use voxvk::{Field, Format, LoadOptions, Progress, SaveOptions, Value, Voxelizer};

use crate::buffer::{Bytes, output, rows};
use crate::engine::Engine;
use crate::error::OrRaise;
use crate::grid::Grid;
use crate::options::View;

/// A few milliseconds of work: the share of a thread, and the most between two looks for Ctrl-C.
const SLAB_BYTES: usize = 4 << 20;
const POINTS_PER_SHARE: usize = 1 << 14;

/// Its value, name, number of voxels and colour.
type Label = (u16, String, u64, (u8, u8, u8));

#[pyclass(frozen, module = "voxvk._native")]
pub struct Voxels(pub voxvk::Voxels);

#[pymethods]
impl Voxels {
    #[getter]
    fn count(&self) -> u64 {
        self.0.count()
    }

    #[getter]
    fn grid(&self) -> Grid {
        Grid(*self.0.grid())
    }

    #[getter]
    fn field(&self) -> Option<&'static str> {
        self.0.field().map(Field::name)
    }

    #[getter]
    fn dtype(&self) -> &'static str {
        match self.0.field() {
            None => "bool",
            Some(Field::Label) if self.0.label_names().len() <= u8::MAX.into() => "uint8",
            Some(Field::Label) => "uint16",
            Some(_) => "float32",
        }
    }

    fn labels(&self, py: Python) -> Vec<Label> {
        let labels = py.detach(|| self.0.labels()).into_iter();
        labels.map(|label| (label.value, label.name, label.count, label.color.into())).collect()
    }

    #[getter]
    fn band(&self) -> Option<f32> {
        self.0.band()
    }

    fn active(&self, py: Python, engine: &Engine) -> PyResult<Self> {
        engine.run(py, |progress| watched(progress).active(&self.0)).map(Self)
    }

    /// For the voxels of `listed`.
    fn fill_values(
        &self,
        py: Python,
        engine: &Engine,
        listed: &Self,
        mut out: Bytes,
    ) -> PyResult<()> {
        // SAFETY: the array is new, and nothing else has it.
        let out = unsafe { output::<f32>(&mut out) }?;
        engine.run(py, |progress| {
            let values = until_cancelled(self.0.values_at(&listed.0), progress);
            out.iter_mut().zip(values).for_each(|(place, (_, value))| *place = value);
            Ok(())
        })
    }

    fn combine(&self, py: Python, engine: &Engine, how: &str, other: &Self) -> PyResult<Self> {
        engine
            .run(py, |progress| watched(progress).combine(how.parse()?, &self.0, &other.0))
            .map(Self)
    }

    /// The vertices and the faces.
    fn smooth_mesh<'py>(
        &self,
        py: Python<'py>,
        engine: &Engine,
    ) -> PyResult<[Bound<'py, PyByteArray>; 2]> {
        let mesh = engine.run(py, |progress| watched(progress).smooth_mesh(&self.0))?;
        let arrays =
            [bytemuck::cast_slice(mesh.vertices()), bytemuck::cast_slice(mesh.triangles())];
        Ok(arrays.map(|bytes| PyByteArray::new(py, bytes)))
    }

    fn volume(&self, py: Python) -> f64 {
        py.detach(|| self.0.volume())
    }

    #[getter]
    fn has_colors(&self) -> bool {
        self.0.has_colors()
    }

    #[getter]
    fn has_normals(&self) -> bool {
        self.0.has_normals()
    }

    #[getter]
    fn octree_bytes(&self) -> usize {
        size_of_val(self.0.svo_words())
    }

    fn equals(&self, py: Python, other: &Self) -> bool {
        py.detach(|| self.0 == other.0)
    }

    /// The box must not be empty, and the array must have the [`dtype`](Self::dtype).
    fn fill_dense(
        &self,
        py: Python,
        engine: &Engine,
        start: [u32; 3],
        end: [u32; 3],
        mut out: Bytes,
    ) -> PyResult<()> {
        match self.dtype() {
            "uint16" => self.fill::<u16>(py, engine, [start, end], &mut out),
            "float32" => self.fill::<f32>(py, engine, [start, end], &mut out),
            _ => self.fill::<u8>(py, engine, [start, end], &mut out),
        }
    }

    fn fill_indices(&self, py: Python, engine: &Engine, mut out: Bytes) -> PyResult<()> {
        // SAFETY: the array is new, and nothing else has it.
        let out = unsafe { output::<[u32; 3]>(&mut out) }?;
        engine.run(py, |progress| {
            let indices = until_cancelled(self.0.iter(), progress);
            out.iter_mut().zip(indices).for_each(|(row, index)| *row = index);
            Ok(())
        })
    }

    fn fill_contains(
        &self,
        py: Python,
        engine: &Engine,
        points: Bytes,
        mut out: Bytes,
    ) -> PyResult<()> {
        let points: Vec<[f64; 3]> = rows(py, &points)?;
        // SAFETY: the array is new, and nothing else has it.
        let out = unsafe { output::<u8>(&mut out) }?;
        let answer = |(out, points): (&mut [u8], &[[f64; 3]])| {
            out.iter_mut().zip(points).for_each(|(out, &at)| *out = self.0.contains(at).into());
        };
        // A few points take less time than waking a thread.
        if points.len() <= 256 {
            answer((out, &points));
            return Ok(());
        }
        engine.run(py, |progress| {
            let shares =
                out.par_chunks_mut(POINTS_PER_SHARE).zip(points.par_chunks(POINTS_PER_SHARE));
            shares.filter(|_| !progress.is_cancelled()).for_each(answer);
            Ok(())
        })
    }

    /// The value of each voxel that `indices` names.
    fn fill_picked(
        &self,
        py: Python,
        engine: &Engine,
        indices: Bytes,
        mut out: Bytes,
    ) -> PyResult<()> {
        let indices: Vec<[u32; 3]> = rows(py, &indices)?;
        // SAFETY: the array is new, and nothing else has it.
        let out = unsafe { output::<f32>(&mut out) }?;
        engine.run(py, |progress| {
            let pairs = out.par_iter_mut().zip(&indices).with_min_len(POINTS_PER_SHARE);
            let wanted = pairs.filter(|_| !progress.is_cancelled());
            wanted.for_each(|(out, &index)| *out = self.0.value(index));
            Ok(())
        })
    }

    fn count_attributes(&self, py: Python, engine: &Engine) -> PyResult<usize> {
        engine.run(py, |progress| {
            Ok(until_cancelled(self.0.records_with_attributes(), progress).count())
        })
    }

    /// The array of an attribute that the voxels lack is empty.
    fn fill_attributes(
        &self,
        py: Python,
        engine: &Engine,
        mut indices: Bytes,
        mut colors: Bytes,
        mut normals: Bytes,
    ) -> PyResult<()> {
        // SAFETY: the arrays are new, and nothing else has them.
        let (indices, colors, normals) =
            unsafe { (output(&mut indices)?, output(&mut colors)?, output(&mut normals)?) };
        engine.run(py, |progress| {
            let records = until_cancelled(self.0.records_with_attributes(), progress);
            for (row, voxel) in records.enumerate() {
                set(indices, row, Some(voxel.index));
                set(colors, row, voxel.color);
                set(normals, row, voxel.normal);
            }
            Ok(())
        })
    }

    fn render(
        &self,
        py: Python,
        engine: &Engine,
        view: &View,
        path: Option<PathBuf>,
        mut out: Bytes,
    ) -> PyResult<()> {
        // SAFETY: the array is new, and nothing else has it.
        let out = unsafe { output::<[u8; 3]>(&mut out) }?;
        engine.run(py, |progress| {
            path.iter().try_for_each(voxvk::NewFile::check)?;
            let picture = engine
                .voxelizers
                .with(&view.device, progress, None, |it| it.render(&self.0, &view.view))?;
            out.iter_mut().zip(picture.pixels()).for_each(|(out, pixel)| *out = *pixel);
            path.map_or(Ok(()), |path| picture.save(path))
        })
    }

    #[expect(clippy::too_many_arguments, reason = "they are keywords in Python")]
    fn save(
        &self,
        py: Python,
        engine: &Engine,
        path: PathBuf,
        up: Option<&str>,
        smooth: bool,
        mark_free: bool,
        memory_limit: Option<u64>,
    ) -> PyResult<()> {
        let options =
            SaveOptions::new().smooth(smooth).mark_free(mark_free).memory_limit(memory_limit);
        let options =
            up.map(str::parse).transpose().or_raise()?.into_iter().fold(options, SaveOptions::up);
        engine.run(py, |progress| self.0.save_with([path], &options.progress(progress.clone())))
    }

    fn to_svo<'py>(&self, py: Python<'py>, engine: &Engine) -> PyResult<Bound<'py, PyBytes>> {
        let mut bytes = Vec::new();
        engine.run(py, |progress| {
            self.0.write_to_with(
                &mut bytes,
                Format::Svo,
                &SaveOptions::new().progress(progress.clone()),
            )
        })?;
        Ok(PyBytes::new(py, &bytes))
    }

    #[staticmethod]
    fn from_svo(py: Python, engine: &Engine, bytes: &[u8]) -> PyResult<Self> {
        let options = |progress: &Progress| LoadOptions::new().progress(progress.clone());
        engine
            .run(py, |progress| voxvk::Voxels::read_from_with(bytes, &options(progress)))
            .map(Self)
    }
}

impl Voxels {
    fn fill<T: Value + Pod + Send>(
        &self,
        py: Python,
        engine: &Engine,
        [start, end]: [[u32; 3]; 2],
        out: &mut Bytes,
    ) -> PyResult<()> {
        // SAFETY: the array is new, and nothing else has it.
        let out = unsafe { output::<T>(out) }?;
        let side = |axis: usize| end[axis].saturating_sub(start[axis]).max(1) as usize;
        let plane = side(1) * side(2);
        // Thinner slabs of bits would each decode the same leaves. Floats may have to be measured.
        let planes = (SLAB_BYTES / size_of::<T>().pow(2) / plane)
            .max(1)
            .next_multiple_of(4 / size_of::<T>());
        engine.run(py, |progress| {
            let slabs = out.par_chunks_mut(planes * plane).enumerate();
            slabs.filter(|_| !progress.is_cancelled()).try_for_each(|(index, slab)| {
                let first = start[0] + (index * planes) as u32;
                let last = first + (slab.len() / plane) as u32;
                self.0.copy_values([first, start[1], start[2]], [last, end[1], end[2]], slab)
            })
        })
    }
}

fn watched(progress: &Progress) -> Voxelizer {
    Voxelizer::default().progress(progress.clone())
}

fn until_cancelled<T>(
    items: impl Iterator<Item = T>,
    progress: &Progress,
) -> impl Iterator<Item = T> {
    items.take_while(|_| !progress.is_cancelled())
}

fn set<T>(rows: &mut [T], row: usize, value: Option<T>) {
    if let (Some(place), Some(value)) = (rows.get_mut(row), value) {
        *place = value;
    }
}
