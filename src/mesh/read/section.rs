//! What a reader collects from one piece of a file, and joining the pieces into a mesh.

use std::ops::Range;

use rayon::prelude::*;

use super::colors::{self, NO_COLOR, RawColor, RawColors};
use super::fault::{Fault, Parsed, Places};
use super::reading::{Reading, Step};
use crate::base::error::{Error, Result};
use crate::mesh::Mesh;
use crate::mesh::polygon::{self, Triangulator};

/// Vertices and faces in file order. Indices count from the first vertex of the whole file, and
/// the reader has checked that they are in range.
#[derive(Default)]
pub(super) struct Section {
    pub vertices: Vec<[f64; 3]>,
    pub triangles: Vec<[u32; 3]>,
    /// The runs of `triangles` that are polygons. They stay fans until all positions are known.
    fans: Vec<Range<usize>>,
    /// Index in `vertices` and file offset of each vertex that is an error if a face uses it.
    non_finite: Vec<(usize, usize)>,
    colors: RawColors,
}

impl Section {
    /// Takes finite vertices and plain triangles.
    pub fn new(vertices: Vec<[f64; 3]>, triangles: Vec<[u32; 3]>) -> Self {
        Self { vertices, triangles, ..Self::default() }
    }

    pub fn size_bytes(&self) -> usize {
        let colors = size_of_val(&*self.colors.vertices) + size_of_val(&*self.colors.triangles);
        size_of_val(&*self.vertices)
            + size_of_val(&*self.triangles)
            + size_of_val(&*self.fans)
            + size_of_val(&*self.non_finite)
            + colors
    }

    /// Follows each record of a section that may be as large as the file. The lists then grow within the
    /// reading's memory.
    #[inline]
    pub fn keep_room(&mut self, reading: &Reading) -> Step {
        reading.proceed()?;
        reading.keep_room(&mut self.vertices)?;
        reading.keep_room(&mut self.triangles)?;
        reading.keep_room(&mut self.fans)?;
        reading.keep_room(&mut self.non_finite)?;
        reading.keep_room(&mut self.colors.vertices)?;
        reading.keep_room(&mut self.colors.triangles)
    }

    #[inline]
    pub fn push_vertex(&mut self, position: [f64; 3], offset: usize) {
        if !position.iter().all(|value| value.is_finite()) {
            self.non_finite.push((self.vertices.len(), offset));
        }
        self.vertices.push(position);
    }

    /// A face with fewer than three corners has no surface and adds nothing.
    #[inline]
    pub fn push_face(&mut self, corners: &[u32], offset: usize) -> Parsed<()> {
        match *corners {
            [] | [_] | [_, _] => {}
            [a, b, c] => self.triangles.push([a, b, c]),
            _ if corners.len() > polygon::MAX_CORNERS => {
                let (count, limit) = (corners.len(), polygon::MAX_CORNERS);
                let cause = format!("the face has {count} corners; the limit is {limit}");
                return Err(Fault::new(offset, cause));
            }
            [hub, ref rim @ ..] => {
                let start = self.triangles.len();
                self.triangles.extend(rim.windows(2).map(|edge| [hub, edge[0], edge[1]]));
                self.fans.push(start..self.triangles.len());
            }
        }
        Ok(())
    }

    /// Colours the vertex pushed last.
    pub fn color_vertex(&mut self, color: RawColor) {
        colors::append_at(&mut self.colors.vertices, self.vertices.len() - 1, &[color]);
    }

    /// Colours the face pushed last, whose triangles start at `first_triangle`.
    pub fn color_face(&mut self, first_triangle: usize, color: RawColor) {
        self.colors.triangles.resize(first_triangle, NO_COLOR);
        self.colors.triangles.resize(self.triangles.len(), color);
    }

    /// Leaves out the triangles with a repeated corner, which only stitch strips together.
    pub fn push_strip(&mut self, corners: &[u32]) {
        for (step, window) in corners.windows(3).enumerate() {
            let (a, b, c) = (window[0], window[1], window[2]);
            if a != b && b != c && c != a {
                self.triangles.push(if step % 2 == 0 { [a, b, c] } else { [b, a, c] });
            }
        }
    }

    fn triangulate(&mut self, vertices: &[[f64; 3]], reading: &Reading) -> Step {
        let mut triangulator = Triangulator::default();
        for fan in &self.fans {
            reading.proceed()?;
            triangulator.mend_fan(&mut self.triangles[fan.clone()], vertices);
        }
        Ok(())
    }
}

/// Refuses a count of vertices or faces that no mesh may have.
pub(super) fn check_limit(count: u64, what: &str) -> Result<()> {
    let limit = Mesh::MAX_ELEMENTS;
    if count > limit as u64 {
        return Err(Error::limit(format!("the file has {count} {what}; the limit is {limit}")));
    }
    Ok(())
}

/// The memory of the sections must have been taken.
pub(super) fn assemble(mut parts: Vec<Section>, places: Places, reading: &Reading) -> Result<Mesh> {
    let mut non_finite = Vec::new();
    let mut colors = RawColors::default();
    let (mut base, mut first_triangle) = (0, 0);
    for part in &mut parts {
        non_finite.extend(part.non_finite.iter().map(|&(index, offset)| (base + index, offset)));
        colors.append(std::mem::take(&mut part.colors), [base, first_triangle], reading)?;
        base += part.vertices.len();
        first_triangle += part.triangles.len();
    }
    check_limit(parts.iter().map(|part| part.triangles.len() as u64).sum(), "triangles")?;
    let vertices = join(parts.iter_mut().map(|part| std::mem::take(&mut part.vertices)), reading)?;
    if !non_finite.is_empty() {
        check_unused(&non_finite, &parts, &vertices).map_err(|fault| places.error(fault))?;
    }
    if parts.iter().any(|part| !part.fans.is_empty()) {
        parts.par_iter_mut().try_for_each(|part| part.triangulate(&vertices, reading))?;
    }
    let triangles = join(parts.into_iter().map(|part| part.triangles), reading)?;
    colors.apply(mesh(vertices, triangles, reading)?, reading)
}

/// Checking a mesh takes a flag for each vertex.
pub(super) fn mesh(
    vertices: Vec<[f64; 3]>,
    triangles: Vec<[u32; 3]>,
    reading: &Reading,
) -> Result<Mesh> {
    let _held = reading.hold(vertices.len())?;
    Mesh::new(vertices, triangles)
}

fn check_unused(
    non_finite: &[(usize, usize)],
    parts: &[Section],
    vertices: &[[f64; 3]],
) -> Parsed<()> {
    for &corner in parts.iter().flat_map(|part| part.triangles.as_flattened()) {
        if let Ok(found) = non_finite.binary_search_by_key(&(corner as usize), |entry| entry.0) {
            return Err(not_finite(vertices[corner as usize], non_finite[found].1));
        }
    }
    Ok(())
}

pub(super) fn not_finite(position: [f64; 3], offset: usize) -> Fault {
    let cause = format!(
        "a face uses the vertex {position:?}, which is not finite; mend it or remove the face"
    );
    Fault::new(offset, cause)
}

/// Concatenates, in parallel because the time goes into page faults.
fn join<T: bytemuck::Pod + Send + Sync>(
    pieces: impl Iterator<Item = Vec<T>>,
    reading: &Reading,
) -> Step<Vec<T>> {
    let mut pieces: Vec<_> = pieces.filter(|piece| !piece.is_empty()).collect();
    if pieces.len() <= 1 {
        return Ok(pieces.pop().unwrap_or_default());
    }
    let count: usize = pieces.iter().map(Vec::len).sum();
    let _twice = reading.hold(count * size_of::<T>())?;
    let mut whole = crate::base::pages::zeroed(count);
    let mut rest = &mut whole[..];
    let mut copies = Vec::new();
    for piece in pieces {
        let (target, tail) = rest.split_at_mut(piece.len());
        rest = tail;
        copies.push((target, piece));
    }
    copies.into_par_iter().try_for_each(|(target, piece)| {
        reading.proceed().map(|()| target.copy_from_slice(&piece))
    })?;
    Ok(whole)
}
