//! Vertex and face colours as PLY, OFF and OBJ store them: numbers on a scale that is not stated.

use super::reading::{Reading, Step};
use crate::mesh::Mesh;
use crate::mesh::appearance::{Appearance, NEUTRAL, Paint, Rgb};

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
    pub fn append(
        &mut self,
        piece: Self,
        [vertices, triangles]: [usize; 2],
        reading: &Reading,
    ) -> Step {
        let lists = [
            (&mut self.vertices, vertices, piece.vertices),
            (&mut self.triangles, triangles, piece.triangles),
        ];
        for (list, start, more) in lists.into_iter().filter(|entry| !entry.2.is_empty()) {
            reading.make_room(list, start + more.len() - list.len())?;
            append_at(list, start, &more);
            reading.release(size_of_val(&*more));
        }
        Ok(())
    }

    pub fn apply(self, mesh: Mesh, reading: &Reading) -> Step<Mesh> {
        let _held = reading
            .hold(size_of::<Option<Rgb>>() * (self.vertices.len() + self.triangles.len()))?;
        let (vertices, triangles) = (to_bytes(&self.vertices), to_bytes(&self.triangles));
        if vertices.iter().chain(&triangles).all(Option::is_none) {
            return Ok(mesh);
        }
        // Exporters fill the kind that they do not use with one colour.
        let faces_first = vertices.windows(2).all(|pair| pair[0] == pair[1]);
        let mut painting = Painting::new(mesh.triangles().len(), reading)?;
        let mut paints = mesh.triangles().iter().enumerate().map(|(index, triangle)| {
            let face = triangles.get(index).copied().flatten();
            Paint::plain(triangle.map(|corner| {
                let vertex = vertices.get(corner as usize).copied().flatten();
                if faces_first { face.or(vertex) } else { vertex.or(face) }.unwrap_or(NEUTRAL)
            }))
        });
        paints.try_for_each(|paint| painting.push(paint))?;
        Ok(mesh.with_appearance(painting.appearance))
    }
}

/// An appearance that grows within a reading's memory.
pub(super) struct Painting<'a> {
    pub appearance: Appearance,
    reading: &'a Reading,
}

impl<'a> Painting<'a> {
    /// For at most so many triangles.
    pub fn new(triangles: usize, reading: &'a Reading) -> Step<Self> {
        reading.take(triangles * size_of::<[Rgb; 3]>())?;
        Ok(Self { appearance: Appearance::with_capacity(triangles), reading })
    }

    #[inline]
    pub fn push(&mut self, paint: Paint) -> Step {
        match self.appearance.growth_bytes(&paint) {
            0 => self.reading.proceed()?,
            size_bytes => self.reading.take(size_bytes)?,
        }
        self.appearance.push(paint);
        Ok(())
    }
}

/// A material of such a colour is what exporters write by default, and so not worth a hint.
pub(super) fn is_grey<T: PartialEq>([red, green, blue]: [T; 3]) -> bool {
    red == green && green == blue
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
