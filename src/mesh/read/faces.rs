//! Making a shape of faces whose colours and texture coordinates belong to their corners, as in
//! COLLADA and FBX.

use glam::DVec3;

use super::reading::Reading;
use super::scene::Prototype;
use super::textures::Stencil;
use crate::mesh::appearance::{Mapping, NEUTRAL, Paint, Rgb, WHITE};
use crate::mesh::polygon::{MAX_CORNERS, Triangulator};

#[derive(Clone, Copy)]
pub(super) struct Corner {
    pub vertex: u32,
    pub color: Option<Rgb>,
    /// With v pointing up.
    pub uv: Option<[f64; 2]>,
}

/// What a material gives a face.
#[derive(Clone, Copy, Default)]
pub(super) struct Look {
    pub color: Option<Rgb>,
    pub texture: Option<u32>,
    pub stencil: Option<Stencil>,
}

impl Look {
    /// As in OBJ, a texture comes first, then the colours of corners, then the material's.
    fn paint(self, corners: [Corner; 3]) -> Option<Paint> {
        let [a, b, c] = corners.map(|corner| corner.uv);
        let uvs = a.zip(b).zip(c).map(|((a, b), c)| [a, b, c].map(from_top));
        let cutout = self.stencil.zip(uvs).map(|(stencil, uvs)| stencil.at(uvs));
        if let (Some(texture), Some(uvs)) = (self.texture, uvs) {
            return Some(Paint {
                corners: [WHITE; 3],
                mapping: Some(Mapping { texture, uvs }),
                cutout,
            });
        }
        let colors = corners.map(|corner| corner.color.or(self.color));
        let is_colored = cutout.is_some() || colors.iter().any(Option::is_some);
        is_colored
            .then(|| Paint { cutout, ..Paint::plain(colors.map(|color| color.unwrap_or(NEUTRAL))) })
    }
}

/// For texture coordinates that count v from the bottom of the image.
pub(super) fn from_top([u, v]: [f64; 2]) -> [f32; 2] {
    [u as f32, (1.0 - v) as f32].map(|value| if value.is_finite() { value } else { 0.0 })
}

/// From sRGB values between 0 and 1.
pub(super) fn rgb(color: [f64; 3]) -> Rgb {
    color.map(|value| (value * 255.0).round() as u8)
}

/// The failure is the cause to report.
type Pushed = Result<(), String>;

pub(super) struct Faces<'a> {
    reading: &'a Reading,
    pub shape: Prototype,
    triangulator: Triangulator,
    fan: Vec<[u32; 3]>,
}

impl<'a> Faces<'a> {
    /// The memory of `vertices` must have been taken.
    pub fn new(vertices: Vec<[f64; 3]>, reading: &'a Reading) -> Self {
        let shape = Prototype { vertices, ..Prototype::default() };
        Self { reading, shape, triangulator: Triangulator::default(), fan: Vec::new() }
    }

    /// A face with fewer than three corners has no surface and adds nothing.
    pub fn push(&mut self, corners: &[Corner], look: Look) -> Pushed {
        self.check(corners)?;
        let Some(last) = (corners.len() as u32).checked_sub(1).filter(|&last| last >= 2) else {
            return Ok(());
        };
        let mut fan = std::mem::take(&mut self.fan);
        let places = (1..last).map(|at| [0, at, at + 1]);
        fan.clear();
        fan.extend(places.clone().map(|three| three.map(|at| corners[at as usize].vertex)));
        let folds = last > 2 && self.triangulator.plan(&fan, &self.shape.vertices);
        fan.clear();
        fan.extend(places);
        if folds {
            self.triangulator.rearrange(&mut fan);
        }
        fan.iter().try_for_each(|three| self.add(three.map(|at| corners[at as usize]), look))?;
        self.fan = fan;
        Ok(())
    }

    /// `corners` holds the outline and then the holes, which begin at `hole_starts`. No ring is
    /// empty.
    pub fn push_with_holes(
        &mut self,
        corners: &[Corner],
        hole_starts: &[u32],
        look: Look,
    ) -> Pushed {
        let Some(&outline) = hole_starts.first() else { return self.push(corners, look) };
        self.check(corners)?;
        let position = |corner: &Corner| DVec3::from(self.shape.vertices[corner.vertex as usize]);
        let points: Vec<_> = corners.iter().map(|c| position(c) - position(&corners[0])).collect();
        // Products of coordinates must stay finite.
        if !points.iter().all(|point| point.as_vec3().is_finite()) {
            return Err("a face with holes has a corner that is not finite".into());
        }
        let normal: DVec3 = points[..outline as usize].windows(2).map(|e| e[0].cross(e[1])).sum();
        let axis = normal.abs().max_position();
        let flat = points.iter().map(|point| [point[(axis + 1) % 3], point[(axis + 2) % 3]]);
        let mut ears = Vec::<u32>::new();
        earcut::Earcut::new().earcut(flat, hole_starts, &mut ears);
        let ears = ears.as_chunks::<3>().0;
        let area = |ear: &[u32; 3]| {
            let [a, b, c] = ear.map(|at| points[at as usize]);
            (b - a).cross(c - a).dot(normal)
        };
        let is_reversed = ears.iter().map(area).sum::<f64>() < 0.0;
        for &[a, b, c] in ears {
            let ear = if is_reversed { [a, c, b] } else { [a, b, c] };
            self.add(ear.map(|at| corners[at as usize]), look)?;
        }
        Ok(())
    }

    fn check(&self, corners: &[Corner]) -> Pushed {
        if corners.len() > MAX_CORNERS {
            return Err(format!(
                "a face has {} corners; the limit is {MAX_CORNERS}",
                corners.len()
            ));
        }
        let count = self.shape.vertices.len();
        match corners.iter().find(|corner| corner.vertex as usize >= count) {
            Some(Corner { vertex, .. }) => Err(format!(
                "vertex index {vertex} is out of range: the mesh has {count} vertices, counted from 0"
            )),
            None => Ok(()),
        }
    }

    fn add(&mut self, corners: [Corner; 3], look: Look) -> Pushed {
        let triangle = corners.map(|corner| corner.vertex);
        self.shape
            .push(triangle, look.paint(corners), self.reading)
            .map_err(|halted| halted.to_string())
    }
}
