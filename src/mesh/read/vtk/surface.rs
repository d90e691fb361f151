//! Points, cells and their colours, which both kinds of file come down to.

use crate::mesh::read::colors::RawColor;
use crate::mesh::read::fault::{Fault, Parsed};
use crate::mesh::read::reading::{FEW, Reading, Step};
use crate::mesh::read::section::Section;

#[derive(Clone, Copy)]
pub enum Shape {
    /// Points and lines, which have no surface but do count in the cell data.
    Skipped,
    Polygon,
    Strip,
    /// A rectangle whose corners come row by row.
    Pixel,
}

/// Lists of point indices.
#[derive(Default)]
pub struct Cells {
    /// Where each cell ends in `corners`.
    pub ends: Vec<f64>,
    pub corners: Vec<f64>,
    /// In the file.
    pub offset: usize,
}

/// A dataset, or a piece of one.
#[derive(Default)]
pub struct Surface {
    /// x, y and z of each point.
    pub coordinates: Vec<f64>,
    pub points_offset: usize,
    /// In the order in which cell data counts them.
    pub cells: Vec<Cells>,
    /// One for each cell.
    pub shapes: Vec<Shape>,
    pub point_colors: Vec<RawColor>,
    pub cell_colors: Vec<RawColor>,
}

impl Surface {
    pub fn add_cells(&mut self, cells: Cells, shape: Shape, reading: &Reading) -> Step {
        reading.make_room(&mut self.shapes, cells.ends.len())?;
        self.shapes.extend(std::iter::repeat_n(shape, cells.ends.len()));
        self.cells.push(cells);
        Ok(())
    }

    /// `base` is the number of points in earlier pieces. With these, they are within the limit.
    pub fn into_section(self, base: usize, reading: &Reading) -> Parsed<Section> {
        let mut section = Section::default();
        let points = self.coordinates.as_chunks::<3>().0;
        reading.make_room(&mut section.vertices, points.len() + FEW)?;
        for (index, &point) in points.iter().enumerate() {
            section.keep_room(reading)?;
            section.push_vertex(point, self.points_offset);
            if let Some(&color) = self.point_colors.get(index) {
                section.color_vertex(color);
            }
        }
        let (mut shapes, mut colors) = (self.shapes.iter(), self.cell_colors.iter());
        let mut corners = Vec::new();
        for cells in &self.cells {
            let fault = |cause: String| Fault::new(cells.offset, cause);
            let mut start = 0;
            for (&end, shape) in cells.ends.iter().zip(&mut shapes) {
                let own = whole(end).and_then(|end| cells.corners.get(start..end));
                let own =
                    own.ok_or_else(|| fault(format!("the cell offset {end:?} is out of range")))?;
                start += own.len();
                corners.clear();
                reading.make_room(&mut corners, own.len())?;
                reading.make_room(&mut section.triangles, own.len())?;
                section.keep_room(reading)?;
                for &index in own {
                    let point =
                        whole(index).filter(|&point| point < points.len()).ok_or_else(|| {
                            let count = points.len();
                            fault(format!(
                                "point index {index:?} is out of range: there are {count} points"
                            ))
                        })?;
                    corners.push((base + point) as u32);
                }
                let first_triangle = section.triangles.len();
                match (shape, &corners[..]) {
                    (Shape::Skipped, _) => {}
                    (Shape::Strip, _) => section.push_strip(&corners),
                    (Shape::Pixel, &[a, b, c, d]) => {
                        section.push_face(&[a, b, d, c], cells.offset)?
                    }
                    _ => section.push_face(&corners, cells.offset)?,
                }
                if let Some(&color) = colors.next() {
                    section.color_face(first_triangle, color);
                }
            }
            if start != cells.corners.len() {
                let count = cells.corners.len();
                return Err(fault(format!("the cells use {start} of their {count} point indices")));
            }
        }
        for cells in self.cells {
            reading.free(cells.ends);
            reading.free(cells.corners);
        }
        reading.free(self.coordinates);
        Ok(section)
    }
}

/// From the cell types of a grid, whose memory is released. The failure is the cause to report.
pub fn shapes(codes: Vec<f64>, reading: &Reading) -> Result<Vec<Shape>, String> {
    let shape = |&code: &f64| match whole(code) {
        Some(0..=4) => Ok(Shape::Skipped),
        Some(5 | 7 | 9) => Ok(Shape::Polygon),
        Some(6) => Ok(Shape::Strip),
        Some(8) => Ok(Shape::Pixel),
        _ => Err(format!("cells of type {code:?} are not flat faces; {}", super::SURFACE_ADVICE)),
    };
    let shapes = codes.iter().map(shape).collect();
    reading.free(codes);
    shapes
}

pub fn whole(value: f64) -> Option<usize> {
    (value as usize as f64 == value).then_some(value as usize)
}

/// VTK shows an array as colours if it has three or four bytes to a tuple.
/// They come as numbers that `full` is the most of, whose memory is released.
pub fn colors(values: Vec<f64>, width: usize, full: f32, reading: &Reading) -> Step<Vec<RawColor>> {
    let color = |tuple: &[f64]| [0, 1, 2].map(|at| tuple[at] as f32 / full);
    let colors = reading.collect(values.chunks_exact(width).map(color));
    reading.free(values);
    colors
}
