//! Which triangles belong to which object of a file, and cutting the mesh up by that.

use std::ops::Range;
use std::path::Path;

use super::reading::Reading;
use crate::base::error::{Error, Result};
use crate::mesh::Mesh;

/// Instancing lets a small file ask for any number of parts, each with a copy of a long name.
const MAX_PARTS: usize = 1 << 20;
const MAX_NAME_CHARS: usize = 256;

/// What stands for the name of a file that has none.
const NAMELESS_FILE: &str = "mesh";

/// A reader says, in the order of the triangles, where each part starts or goes on. Triangles before
/// the first are the file's own.
#[derive(Default)]
pub(super) struct Parts {
    /// Empty for a part that has none.
    names: Vec<String>,
    /// The first triangle of each run, and its part: an index into `names`, or `None` for the file.
    runs: Vec<(usize, Option<usize>)>,
}

impl Parts {
    /// Returns the new part, which is dropped again if the next starts at the same triangle.
    pub fn start(&mut self, first_triangle: usize, name: &str) -> Result<usize> {
        let newest = self.names.len().checked_sub(1);
        if newest.is_some() && self.runs.last() == Some(&(first_triangle, newest)) {
            self.runs.pop();
            self.names.pop();
        }
        if self.names.len() == MAX_PARTS {
            return Err(Error::limit(format!(
                "the file has more parts than the limit of {MAX_PARTS}; read it as one mesh"
            )));
        }
        self.names.push(tidy(name));
        self.resume(first_triangle, Some(self.names.len() - 1));
        Ok(self.names.len() - 1)
    }

    /// Goes on with an earlier part, or with the file's own.
    pub fn resume(&mut self, first_triangle: usize, part: Option<usize>) {
        self.runs.push((first_triangle, part));
    }

    /// In the order of their first triangles. `whole` has the file's name.
    pub fn cut(self, whole: &Mesh, reading: &Reading) -> Result<Vec<Mesh>> {
        let starts = [(0, None)].into_iter().chain(self.runs.iter().copied());
        let ends = self.runs.iter().map(|run| run.0).chain([whole.triangles.len()]);
        let mut pieces: Vec<(Option<usize>, Vec<Range<usize>>)> = Vec::new();
        let mut places = vec![None; self.names.len() + 1];
        for ((start, part), end) in starts.zip(ends).filter(|&((start, _), end)| start < end) {
            let place = *places[part.unwrap_or(self.names.len())].get_or_insert(pieces.len());
            if place == pieces.len() {
                pieces.push((part, Vec::new()));
            }
            pieces[place].1.push(start..end);
        }

        let file = if whole.name.is_empty() { NAMELESS_FILE } else { &whole.name };
        let mut renumbered = reading.collect(whole.vertices.iter().map(|_| UNUSED))?;
        reading.take(pieces.len() * size_of::<Mesh>())?;
        let piece = |(number, (part, runs)): (usize, &(Option<usize>, Vec<Range<usize>>))| {
            let name = match part.map(|part| &self.names[part]) {
                Some(name) if !name.is_empty() => name.clone(),
                Some(_) if pieces.len() > 1 => format!("{file} {number}"),
                _ => file.to_owned(),
            };
            Ok(Mesh {
                name,
                up_axis: whole.up_axis,
                space: whole.space,
                side_files: whole.side_files.clone(),
                warnings: whole.warnings.clone(),
                has_unread_colors: whole.has_unread_colors,
                ..extract(whole, runs, &mut renumbered, reading)?
            })
        };
        (1..).zip(&pieces).map(piece).collect()
    }
}

const UNUSED: u32 = u32::MAX;

/// `renumbered` has an entry for each vertex of `whole`. All are [`UNUSED`] before and after, so that
/// a part costs only what it holds.
fn extract(
    whole: &Mesh,
    runs: &[Range<usize>],
    renumbered: &mut [u32],
    reading: &Reading,
) -> Result<Mesh> {
    let mut triangles = Vec::new();
    reading.make_room(&mut triangles, runs.iter().map(Range::len).sum())?;
    runs.iter().for_each(|run| triangles.extend_from_slice(&whole.triangles[run.clone()]));
    let mut used = Vec::new();
    for corner in triangles.as_flattened_mut() {
        let number = &mut renumbered[*corner as usize];
        if *number == UNUSED {
            *number = used.len() as u32;
            reading.push(&mut used, *corner)?;
        }
        *corner = *number;
    }
    let release = |&vertex: &u32| {
        renumbered[vertex as usize] = UNUSED;
        whole.vertices[vertex as usize]
    };
    let vertices = reading.collect(used.iter().map(release))?;
    reading.free(used);
    Mesh::new(vertices, triangles)
}

/// The file's name without its extension, nor a `.gz` after that.
pub(super) fn file_name(path: &Path) -> String {
    let mut name = Path::new(path.file_name().unwrap_or_default());
    if name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
        name = Path::new(name.file_stem().unwrap_or_default());
    }
    tidy(&name.file_stem().unwrap_or_default().to_string_lossy())
}

/// Names are printed, and go into headers that are made of lines.
fn tidy(name: &str) -> String {
    let plain = name.chars().take(MAX_NAME_CHARS).map(|c| if c.is_control() { ' ' } else { c });
    plain.collect::<String>().trim().to_owned()
}
