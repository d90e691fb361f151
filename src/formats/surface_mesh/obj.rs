//! OBJ with a quad for each rectangle, and any colours after the positions.

use std::io::{self, Write};

use super::Rectangles;
use crate::base::progress::Progress;
use crate::formats::Format;
use crate::voxels::Voxels;

pub(crate) fn write(
    voxels: &Voxels,
    progress: &Progress,
    writer: &mut impl Write,
) -> io::Result<()> {
    let (rectangles, grid) = (Rectangles::count(voxels, Format::Obj, progress)?, &voxels.grid);
    progress.begin("writing", rectangles.count as u64);
    let (is_aligned, is_mirrored) = (grid.is_aligned(), grid.is_mirrored());
    // On an aligned grid few numbers occur, each very often.
    let coordinates = [0, 1, 2].map(|axis| {
        let at =
            |index| format!("{:?}", grid.origin()[axis] + f64::from(index) * grid.spacing()[axis]);
        (0..=grid.dims()[axis]).map(at).collect::<Vec<_>>()
    });
    let levels: Vec<_> =
        (0..=255).map(|level| format!(" {:.4}", f64::from(level) / 255.0)).collect();
    writeln!(writer, "# The exposed faces of {} voxels", voxels.count())?;
    let mut last = 0u64;
    rectangles.each(|rectangle| {
        let color = (rectangles.by_color)
            .then(|| rectangle.color.map(|level| &levels[usize::from(level)][..]).concat());
        let color = color.as_deref().unwrap_or_default();
        for corner in rectangle.corners(is_mirrored) {
            if is_aligned {
                let [x, y, z] = [0, 1, 2].map(|axis| &coordinates[axis][corner[axis] as usize]);
                writeln!(writer, "v {x} {y} {z}{color}")?;
            } else {
                let [x, y, z] = grid.point_at(corner.map(f64::from));
                writeln!(writer, "v {x:?} {y:?} {z:?}{color}")?;
            }
        }
        last += 4;
        writeln!(writer, "f {} {} {} {last}", last - 3, last - 2, last - 1)
    })
}
