//! binvox: five header lines, then runs with y running fastest, then z, then x.

use std::io::{self, BufRead, Read, Write};

use super::read_error;
use crate::base::error::{Error, Result};
use crate::base::parallel::in_order;
use crate::base::progress::Progress;
use crate::grid::{Grid, Known};
use crate::mesh::quote;
use crate::octree::runs::{Piece, RUNS_BYTES};
use crate::voxels::Voxels;
use crate::voxels::dense::{DenseOptions, Intake};

pub(super) const MAGIC: &[u8] = b"#binvox";
const ORDER: [usize; 3] = [0, 2, 1];

/// The grid is padded to a cube, since readers disagree on the order of unequal dims.
pub(super) fn write(
    voxels: &Voxels,
    progress: &Progress,
    writer: &mut dyn Write,
) -> io::Result<()> {
    let side = voxels.grid.dims().into_iter().fold(1, u32::max);
    // Other voxels get no placement, rather than one that is nearly right.
    let grid = &voxels.grid;
    let ([x, y, z], size) =
        if grid.is_plain() { (grid.origin(), grid.voxel_size()) } else { ([0.0; 3], 1.0) };
    let scale = f64::from(side) * size;
    write!(
        writer,
        "#binvox 1\ndim {side} {side} {side}\ntranslate {x:?} {y:?} {z:?}\nscale {scale:?}\ndata\n"
    )?;

    let mut put = |value: u8, length: u64| {
        (0..length)
            .step_by(255)
            .try_for_each(|done| writer.write_all(&[value, (length - done).min(255) as u8]))
    };
    // The last run waits, since the next piece may continue it.
    let (mut last, mut base) = (0..0, 0);
    let find = |piece: &Piece| (voxels.octree.runs(piece), piece.len() as u64);
    progress.begin("writing", u64::from(side).pow(3));
    in_order(
        &Piece::all([0; 3], [side; 3], ORDER),
        (progress, RUNS_BYTES),
        find,
        |(runs, len)| {
            progress.advance(len);
            for [start, end] in runs.iter().map(|run| run.map(|at| base + u64::from(at))) {
                if start > last.end {
                    put(1, last.end - last.start)?;
                    put(0, start - last.end)?;
                    last.start = start;
                }
                last.end = end;
            }
            base += len;
            io::Result::Ok(())
        },
    )?;
    put(1, last.end - last.start)?;
    put(0, base - last.end)
}

/// Any label but 0 counts as set.
pub(super) fn read(reader: &mut dyn BufRead, progress: &Progress) -> Result<Voxels> {
    let grid = read_header(reader)?.known_by(Known::PaddedToCube);
    let (mut intake, mut is_too_long) = (Intake::new(grid, ORDER, progress), false);
    while intake.left() > 0 {
        let mut run = [0; 2];
        reader.read_exact(&mut run).map_err(read_error)?;
        is_too_long = u64::from(run[1]) > intake.left();
        if run[1] > 0 {
            intake.push(u8::from(run[0] != 0).into(), intake.left().min(run[1].into()))?;
        }
    }
    // binvox-rw-py may end on a run of length 0.
    let mut rest = Vec::new();
    reader.take(3).read_to_end(&mut rest).map_err(read_error)?;
    if is_too_long || !matches!(rest[..], [] | [b'\n'] | [_, 0]) {
        return Err(Error::input("the runs hold more voxels than `dim` says; the file is damaged"));
    }
    intake.finish(&DenseOptions::new())
}

pub(super) fn read_header(reader: &mut dyn BufRead) -> Result<Grid> {
    let (mut dims, mut origin, mut scale) = (None, [0.0; 3], None);
    for number in 1.. {
        let mut line = Vec::new();
        reader.take(4096).read_until(b'\n', &mut line).map_err(read_error)?;
        if !line.ends_with(b"\n") {
            return Err(Error::input(format!(
                "line {number}: the binvox header is truncated before `data`"
            )));
        }
        let line = String::from_utf8_lossy(&line);
        let mut words = line.split('#').next().unwrap_or_default().split_whitespace();
        let Some(key) = words.next() else { continue };
        match (key, words.map(str::parse).collect::<Result<Vec<f64>, _>>().as_deref()) {
            ("data", _) => break,
            ("dim", Ok(&[x, y, z])) if x == y && y == z && x.fract() == 0.0 => {
                dims = Some([x as u32; 3])
            }
            ("dim", Ok(&[x, y, z])) => {
                return Err(Error::input(format!(
                    "line {number}: dims {x} {y} {z} are not those of a cube, and programs order \
                     unequal ones differently; pad the grid to a cube, or save it as .npy"
                )));
            }
            ("translate", Ok(&[x, y, z])) => origin = [x, y, z],
            ("scale", Ok(&[size])) => scale = Some(size),
            _ => {
                return Err(Error::input(format!(
                    "line {number}: {} is not a binvox header line",
                    quote(line.trim().as_bytes())
                )));
            }
        }
    }
    let dims = dims.ok_or_else(|| Error::input("the binvox header has no `dim` line"))?;
    Grid::new(dims, origin, scale.map_or(1.0, |scale| scale / f64::from(dims[0])))
}
