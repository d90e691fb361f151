//! Flattening placed copies of shapes into one mesh, for the formats that hold scenes.

use glam::{DAffine3, DMat3};

use super::colors::Painting;
use super::reading::{Reading, Step};
use super::section;
use crate::base::error::{Error, Result};
use crate::mesh::Mesh;
use crate::mesh::appearance::{Appearance, Paint};

/// Real hierarchies, skeletons included, stay below a hundred levels.
pub(super) const MAX_DEPTH: usize = 1024;

/// Instancing lets a few kilobytes ask for any amount of work, so a scene has limits of its own.
const MAX_INSTANCES: u64 = 1 << 24;
const MAX_ELEMENTS: u64 = 1 << 28;

/// A mesh in its own coordinates, with indices in range.
#[derive(Default)]
pub(super) struct Prototype {
    pub vertices: Vec<[f64; 3]>,
    pub triangles: Vec<[u32; 3]>,
    /// One for each triangle, or fewer if the rest have no colour.
    pub paints: Vec<Paint>,
}

impl Prototype {
    /// Of one copy.
    pub fn size(&self) -> Size {
        let (vertices, triangles) = (self.vertices.len() as u64, self.triangles.len() as u64);
        Size { instances: 1, vertices, triangles }
    }

    #[inline]
    pub fn push(&mut self, triangle: [u32; 3], paint: Option<Paint>, reading: &Reading) -> Step {
        if let Some(paint) = paint {
            let more = self.triangles.len() + 1 - self.paints.len();
            reading.make_room(&mut self.paints, more)?;
            self.paints.resize(self.triangles.len(), Paint::NONE);
            self.paints.push(paint);
        }
        reading.push(&mut self.triangles, triangle)
    }

    /// For one whose memory has been taken.
    pub fn free(self, reading: &Reading) {
        reading.free(self.vertices);
        reading.free(self.triangles);
        reading.free(self.paints);
    }
}

/// How much a scene, or a branch of it, expands to at most.
#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    pub instances: u64,
    pub vertices: u64,
    pub triangles: u64,
}

impl Size {
    pub fn add(&mut self, other: Self, times: u64) {
        let add = |sum: &mut u64, more: u64| *sum = sum.saturating_add(more.saturating_mul(times));
        add(&mut self.instances, other.instances);
        add(&mut self.vertices, other.vertices);
        add(&mut self.triangles, other.triangles);
    }

    /// `place` says how far the count has got.
    pub fn check(self, place: &str) -> Result<()> {
        let counts = [
            (self.instances, MAX_INSTANCES, "instances"),
            (self.triangles, MAX_ELEMENTS, "triangles"),
            (self.vertices, MAX_ELEMENTS, "vertices"),
        ];
        match counts.into_iter().find(|(count, limit, _)| count > limit) {
            Some((count, limit, what)) => Err(Error::limit(format!(
                "{place}: the scene expands to {count} {what} or more; the limit is {limit}, \
                 so export a part of it"
            ))),
            None => Ok(()),
        }
    }
}

pub(super) fn too_deep(place: &str) -> Error {
    Error::limit(format!(
        "{place}: the scene is nested deeper than the limit of {MAX_DEPTH} levels"
    ))
}

pub(super) struct Scene<'a> {
    reading: &'a Reading,
    vertices: Vec<[f64; 3]>,
    triangles: Vec<[u32; 3]>,
    /// Starts with the first shape that has a colour.
    painting: Option<Painting<'a>>,
}

impl<'a> Scene<'a> {
    /// `size` has been checked, and covers all that will be placed.
    pub fn with_room(size: Size, reading: &'a Reading) -> Result<Self> {
        let (mut vertices, mut triangles) = (Vec::new(), Vec::new());
        reading.make_room(&mut vertices, size.vertices as usize)?;
        reading.make_room(&mut triangles, size.triangles as usize)?;
        Ok(Self { reading, vertices, triangles, painting: None })
    }

    /// A mirroring transform would turn the shape inside out, so it reverses the triangles too.
    pub fn place(&mut self, shape: &Prototype, transform: DAffine3) -> Step {
        self.reading.proceed()?;
        // Scaling to nothing is how scenes hide things. The point left would stretch the bounds.
        if transform.matrix3 == DMat3::ZERO {
            return Ok(());
        }
        let mirrored = transform.matrix3.determinant() < 0.0;
        if !shape.paints.is_empty() && self.painting.is_none() {
            let painting =
                self.painting.insert(Painting::new(self.triangles.capacity(), self.reading)?);
            self.triangles.iter().try_for_each(|_| painting.push(Paint::NONE))?;
        }
        if let Some(painting) = &mut self.painting {
            for index in 0..shape.triangles.len() {
                let paint = shape.paints.get(index).copied().unwrap_or(Paint::NONE);
                painting.push(if mirrored { paint.flipped() } else { paint })?;
            }
        }
        let base = self.vertices.len() as u32;
        let moved = |&vertex: &[f64; 3]| transform.transform_point3(vertex.into()).to_array();
        self.vertices.extend(shape.vertices.iter().map(moved));
        self.triangles.extend(shape.triangles.iter().map(|&[a, b, c]| {
            if mirrored { [a, c, b] } else { [a, b, c] }.map(|corner| base + corner)
        }));
        Ok(())
    }

    pub fn triangle_count(&self) -> usize {
        self.triangles.len()
    }

    pub fn is_empty(&self) -> bool {
        self.triangles.is_empty()
    }

    /// `complete` adds what the format knows about the appearance, if there is one.
    pub fn into_mesh(self, complete: impl FnOnce(&mut Appearance)) -> Result<Mesh> {
        let mesh = section::mesh(self.vertices, self.triangles, self.reading)?;
        Ok(match self.painting {
            Some(Painting { mut appearance, .. }) => {
                complete(&mut appearance);
                mesh.with_appearance(appearance)
            }
            None => mesh,
        })
    }
}
