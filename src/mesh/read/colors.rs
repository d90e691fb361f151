//! Vertex and face colours as PLY, OFF and OBJ store them: numbers on a scale that is not stated.

use crate::mesh::Mesh;
use crate::mesh::appearance::{NEUTRAL, Paint, Rgb};

/// Red, green and blue as written.
pub(super) type RawColor = [f32; 3];

pub(super) const NO_COLOR: RawColor = [f32::NAN; 3];

/// Either list may stop early; the rest has no colour.
#[derive(Default)]
pub(super) struct RawColors {
    pub vertices: Vec<RawColor>,
    pub triangles: Vec<RawColor>,
}

impl RawColors {
    /// Adds the colours of a piece of the file that follows so many vertices and triangles.
    pub fn append(&mut self, piece: Self, vertices: usize, triangles: usize) {
        append_at(&mut self.vertices, vertices, &piece.vertices);
        append_at(&mut self.triangles, triangles, &piece.triangles);
    }

    pub fn apply(self, mesh: Mesh) -> Mesh {
        let (vertices, triangles) = (to_bytes(&self.vertices), to_bytes(&self.triangles));
        if vertices.iter().chain(&triangles).all(Option::is_none) {
            return mesh;
        }
        // Exporters fill the kind that they do not use with one colour.
        let faces_first = vertices.windows(2).all(|pair| pair[0] == pair[1]);
        let paints = mesh.triangles().iter().enumerate().map(|(index, triangle)| {
            let face = triangles.get(index).copied().flatten();
            Paint::plain(triangle.map(|corner| {
                let vertex = vertices.get(corner as usize).copied().flatten();
                if faces_first { face.or(vertex) } else { vertex.or(face) }.unwrap_or(NEUTRAL)
            }))
        });
        let appearance = paints.collect();
        mesh.with_appearance(appearance)
    }
}

/// Puts `colors` at index `start` of a list that has not got that far.
pub(super) fn append_at(list: &mut Vec<RawColor>, start: usize, colors: &[RawColor]) {
    if !colors.is_empty() {
        list.resize(start, NO_COLOR);
        list.extend_from_slice(colors);
    }
}

/// Takes the scale to be 1, 255 or 65,535: the first that the largest value about fits.
pub(super) fn to_bytes(colors: &[RawColor]) -> Vec<Option<Rgb>> {
    let is_color = |color: &RawColor| color.iter().all(|value| value.is_finite());
    let values = colors.iter().filter(|color| is_color(color)).flatten();
    let largest = values.fold(0.0, |largest, &value| value.max(largest));
    // Computed colours overshoot a little.
    let scale = [1.0, 255.0].into_iter().find(|scale| largest < 2.0 * scale).unwrap_or(65_535.0);
    let byte = |value: f32| (f64::from(value) * 255.0 / f64::from(scale)).round() as u8;
    colors.iter().map(|color| is_color(color).then(|| color.map(byte))).collect()
}
