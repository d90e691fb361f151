//! Checked options for voxelizing and for pictures.

use std::path::PathBuf;

use pyo3::prelude::*;
use voxvk::{Device, UpAxis, Voxelizer};

use crate::error::OrRaise;
use crate::grid::Grid;

#[pyclass(frozen, from_py_object, module = "voxvk._native")]
#[derive(Clone)]
pub struct Options {
    pub options: voxvk::Options,
    pub colors: bool,
    pub up: Option<UpAxis>,
    pub device: Device,
    pub memory_limit: Option<u64>,
}

#[pymethods]
impl Options {
    #[new]
    #[expect(clippy::too_many_arguments, reason = "they are keywords in Python")]
    fn new(
        side: Option<u32>,
        dims: Option<[u32; 3]>,
        stretch: bool,
        spacing: Option<[f64; 3]>,
        like: Option<&Grid>,
        mesh_space: Option<&str>,
        field: Option<&str>,
        band: Option<f64>,
        offset: f64,
        hollow: Option<f64>,
        bounds: Option<[[f64; 3]; 2]>,
        center: bool,
        pad: u32,
        mode: &str,
        fill: &str,
        up: Option<&str>,
        variant: &str,
        cutoff: Option<f64>,
        device: &str,
        colors: bool,
        normals: bool,
        memory_limit: Option<u64>,
    ) -> PyResult<Self> {
        let mut options = (voxvk::Options::new().stretch(stretch).center(center).pad(pad))
            .mode(mode.parse().or_raise()?)
            .fill(fill.parse().or_raise()?)
            .variant(variant.parse().or_raise()?)
            .colors(colors)
            .normals(normals);
        if let Some(dims) = dims {
            options = options.dims(dims);
        }
        if let Some(side) = side {
            options = options.grid(side);
        }
        if let Some(sizes) = spacing {
            options = options.spacing(sizes);
        }
        if let Some(grid) = like {
            options = options.like(grid.0);
        }
        if let Some(space) = mesh_space {
            options = options.mesh_space(space.parse().or_raise()?);
        }
        if let Some(field) = field {
            options = options.field(field.parse().or_raise()?);
        }
        options = band.into_iter().fold(options.offset(offset), voxvk::Options::band);
        options = hollow.into_iter().fold(options, voxvk::Options::hollow);
        if let Some([min, max]) = bounds {
            options = options.bounds(min, max);
        }
        let up = up.map(str::parse).transpose().or_raise()?;
        if let Some(axis) = up {
            options = options.up(axis);
        }
        if let Some(area) = cutoff {
            options = options.cutoff(area);
        }
        let device: Device = device.parse().or_raise()?;
        Voxelizer::new(device.clone()).check(&options).or_raise()?;
        Ok(Self { options, colors, up, device, memory_limit })
    }

    fn may_use_disk(&self, path: PathBuf) -> bool {
        self.options.may_use_disk(path)
    }
}

#[pyclass(frozen, module = "voxvk._native")]
pub struct View {
    pub view: voxvk::View,
    pub device: Device,
}

#[pymethods]
impl View {
    #[new]
    fn new(
        size: [u32; 2],
        direction: &str,
        cut: Option<(usize, f64)>,
        up: &str,
        device: &str,
    ) -> PyResult<Self> {
        let mut view = (voxvk::View::new().size(size[0], size[1]))
            .direction(direction.parse().or_raise()?)
            .up(up.parse().or_raise()?);
        if let Some((axis, share)) = cut {
            view = view.cut(axis, share);
        }
        view.check().or_raise()?;
        Ok(Self { view, device: device.parse().or_raise()? })
    }
}
