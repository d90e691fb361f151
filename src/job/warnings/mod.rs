//! Warnings about results that may not be what the user wanted. Each says how much is affected, and
//! which option helps.

mod missing;
pub(super) mod placement;
mod strays;

use super::options::{Mode, Options};
use crate::fields::values::Field;
use crate::grid::Grid;
use crate::grid::placement::Resolution;
use crate::inside::{Doubts, Hint, MUCH_INVENTED};
use crate::mesh::Mesh;
use crate::mesh::bounds::Bounds;

/// From these shares on, a user is told: of the mesh's area that the solid lacks, and of the solid
/// that parity leaves empty.
const MUCH_MISSING: f64 = 0.02;
const MUCH_LOST: f64 = 0.002;

/// What a job noticed on its way.
#[derive(Default)]
pub(super) struct Notes {
    pub doubts: Doubts,
    pub lost_to_parity: f64,
    /// Whether fractions were taken of a dirty mesh as it is.
    pub has_dirty_fractions: bool,
    /// Whether only the voxels could tell which faces are buried.
    pub has_tangle: bool,
}

/// A job's voxels, in memory or in a file.
pub(crate) struct Outcome<'a> {
    pub grid: Grid,
    pub count: u64,
    pub get: &'a (dyn Fn([u32; 3]) -> bool + Sync),
}

pub(super) fn warnings(
    mesh: &Mesh,
    options: &Options,
    voxels: &Outcome,
    notes: &Notes,
) -> Vec<String> {
    let (mut warnings, doubts) =
        (Vec::from_iter(placement::of_scan(mesh, &options.placement, voxels)), notes.doubts);
    let strays = options.placement.follows_mesh().then(|| strays::find(mesh)).flatten();
    let is_solid = options.voxel_mode() == Mode::Solid
        && options.field != Some(Field::Fraction)
        && options.offset == 0.0
        && options.hollow.is_none()
        && strays.is_none();
    let missing =
        if is_solid { missing::share_of_area(mesh, voxels, doubts.has_loose_faces) } else { 0.0 };
    if voxels.count == 0 {
        warnings.push(format!("the result is empty: {}", why_empty(mesh, options, voxels)));
    } else if missing > MUCH_MISSING {
        warnings.push(format!(
            "about {} of the mesh's area is a sheet or thinner than a voxel, and so is missing from \
             the solid; try --mode filled, or a finer grid",
            percent(missing)
        ));
    }
    let thinnest = voxels.grid.length_of(1.0);
    if let Some(wall) = options.hollow.filter(|&wall| wall < thinnest && voxels.count > 0) {
        warnings.push(format!(
            "a wall of {wall} is thinner than a voxel of {}, and so has holes; try a thicker one, or a finer grid",
            thinnest as f32
        ));
    }
    let half_diagonal = glam::DVec3::from(voxels.grid.spacing()).length() / 2.0;
    if options.mode != Mode::Solid && options.offset > 0.0 && options.offset < half_diagonal {
        warnings.push(format!(
            "the mode's own voxels reach further than an offset of {}, so the sheet is thicker than that \
             in places; try at least {}, or a finer grid",
            options.offset,
            half_diagonal as f32
        ));
    }
    if doubts.invented > MUCH_INVENTED && voxels.count > 0 {
        warnings.push(format!(
            "much of the result is a guess: the mesh is wide open, and {} of the solid's surface \
             was made up to close it; for the mesh's own surface try --mode conservative",
            percent(doubts.invented)
        ));
    }
    warnings.extend(doubts.hint.map(|(hint, share)| match hint {
        Hint::Terrain(up) => format!(
            "{} of the mesh's area looks like terrain, which has nothing under it; \
             try --fill below --up {up}",
            percent(share)
        ),
        Hint::CutByBox => format!(
            "{} of the mesh's area is cut off by its bounding box, as at the border of a scan; \
             try --fill box",
            percent(share)
        ),
    }));
    warnings.extend(strays.map(|strays| strays.to_string()));
    if notes.lost_to_parity > MUCH_LOST {
        warnings.push(format!(
            "variant {} counts by parity, and so leaves empty about {} of the solid, where parts \
             overlap; try --variant fast",
            options.variant,
            percent(notes.lost_to_parity)
        ));
    }
    if notes.has_dirty_fractions {
        warnings.push(format!(
            "the mesh is not clean, and fill {} takes it as it is, so fractions under any hole are only 0 or 1; try --fill auto",
            options.fill
        ));
    }
    if notes.has_tangle {
        warnings.push("so many faces cross that the voxels alone told which are buried; distances inside may be up to two voxels short".to_owned());
    }
    if options.colors && !mesh.has_colors() {
        warnings.push("the mesh has no colours, so all voxels are grey".to_owned());
    }
    warnings
}

fn percent(share: f64) -> String {
    let decimals = usize::from(share < 0.01);
    format!("{:.decimals$}%", 100.0 * share)
}

fn why_empty(mesh: &Mesh, options: &Options, voxels: &Outcome) -> String {
    let ([min, max], grid) = (mesh.bounds(), voxels.grid);
    let (frame, corners) = (grid.frame(), mesh.triangles().as_flattened().iter());
    let Bounds { low, high } =
        Bounds::of(corners.map(|&corner| frame.to_voxels(mesh.vertices()[corner as usize])));
    if (0..3).any(|axis| high[axis] < 0.0 || low[axis] > f64::from(grid.dims()[axis])) {
        let place = match options.placement.resolution {
            Resolution::Like(_) => {
                let Bounds { low, high } = grid.bounds();
                let [low, high] = [low, high].map(|corner| corner.as_vec3().to_array());
                format!("the given grid, which lies between {low:?} and {high:?}")
            }
            _ => "the bounds".to_owned(),
        };
        return format!("the mesh, from {min:?} to {max:?}, lies outside {place}");
    }
    let cause = match options.voxel_mode() {
        _ if options.cuts_out(mesh) => {
            "the materials cut away all that is within the bounds; try it without colours"
        }
        _ if options.offset < 0.0 => {
            "no voxel centre is as deep inside the mesh as the offset; try a smaller one"
        }
        _ if options.hollow.is_some() => {
            "no voxel centre is within the wall; try a thicker one, or a finer grid"
        }
        _ if options.field == Some(Field::Fraction) => {
            "the mesh encloses nothing within the grid; it may be a sheet"
        }
        Mode::Solid if options.field == Some(Field::Distance) => {
            "no voxel centre is inside the mesh, and if it encloses nothing all distances are infinite; for a sheet try --field unsigned"
        }
        Mode::Solid => {
            "no voxel centre is inside the mesh, which may be open, flat or thinner than a voxel; \
             try --mode filled, or a finer grid"
        }
        Mode::Thin => {
            "no triangle is within the bounds, or all are too small to reach the middle of a voxel; \
             try --mode conservative"
        }
        Mode::Conservative | Mode::Filled => "no triangle is within the bounds",
    };
    cause.to_owned()
}
