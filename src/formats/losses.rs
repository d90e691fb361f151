//! Warning of what a format cannot keep.

use super::Format;
use crate::base::named::list;
use crate::fields::values::Field;
use crate::grid::Grid;
use crate::mesh::MeshSpace;
use crate::voxels::Voxels;

pub(super) fn warn(format: Format, voxels: &Voxels) {
    let file = format.in_words();
    if let Some((lost, outcome)) = of_grid(format, &voxels.grid) {
        log::warn!(
            "{file} cannot keep {lost}, so {outcome}; .nii, .nrrd, .vti, .vdb, .npz and .svo keep \
             the whole placement"
        );
    }
    if format == Format::Svo {
        warn_of_space(&voxels.grid);
    }
    if let Some(field) = voxels.field().filter(|&field| !keeps(format, field)) {
        log::warn!(
            "{file} cannot keep the field {field}, so it says only which voxels are set; .npy, \
             .nii, .nrrd, .vti, .tif, .vdb and .svo keep it"
        );
    }
}

/// Of those that none of the files keeps.
pub(super) fn warn_of_attributes(formats: &[Format], is_smooth: bool, voxels: &Voxels) {
    use Format::{Glb, Npz, Obj, Octree, Ply, Svo, Vox};
    let kinds: [(bool, &str, &[Format]); 2] = [
        (voxels.has_colors(), "colours", &[Svo, Npz, Ply, Octree, Vox, Glb, Obj]),
        (voxels.has_normals(), "normals", &[Svo, Npz, Ply, Octree]),
    ];
    let is_contour = |format: &Format| is_smooth && format.is_mesh();
    for (_, name, keepers) in kinds.into_iter().filter(|kind| kind.0 && !formats.is_empty()) {
        if !formats.iter().any(|format| keepers.contains(format) && !is_contour(format)) {
            let in_words = |format: &Format| match is_contour(format) {
                true => format!("a smooth .{format}"),
                false => format.in_words(),
            };
            log::warn!(
                "the voxels' {name} are dropped, since {} cannot keep such attributes; write {} to have them",
                list(formats.iter().map(in_words)),
                list(keepers.iter().map(|format| format.in_words())),
            );
        }
    }
}

/// For an .svo, in which plain cubes keep the bytes that they always had.
pub(super) fn warn_of_space(grid: &Grid) {
    if grid.is_plain() && grid.space_is_implied && grid.space() == Some(MeshSpace::Ras) {
        log::warn!(
            "the mesh's header says RAS, which this .svo does not record, so a scan made of it later \
             would be taken as LPS; try --mesh-space ras"
        );
    }
}

/// What is lost, and what comes of it. That plain cubes lose their origin and size surprises no one.
fn of_grid(format: Format, grid: &Grid) -> Option<(String, &'static str)> {
    let [x, y, z] = grid.spacing().map(|size| size as f32);
    let shape = (x != y || y != z).then(|| format!("voxels of {x} × {y} × {z}"));
    let turn = if grid.is_mirrored() { "mirrored axes" } else { "turned axes" };
    let lost = match (shape, grid.is_aligned()) {
        (None, true) => return None,
        (Some(shape), true) => shape,
        (None, false) => format!("the grid's {turn}"),
        (Some(shape), false) => format!("{shape} on {turn}"),
    };
    match format {
        Format::Npy | Format::PngStack => Some((lost, "it holds just the array")),
        Format::Binvox | Format::Vox | Format::Octree => Some((
            lost,
            "the voxels become cubes along x, y and z, which changes the model's looks",
        )),
        Format::Tif if !grid.is_aligned() => {
            Some((format!("the grid's {turn}"), "it has the spacing, but no origin or directions"))
        }
        Format::Bt => {
            Some((lost, "it has cubes of its own, occupied wherever a set voxel is near"))
        }
        _ => None,
    }
}

fn keeps(format: Format, field: Field) -> bool {
    match format {
        Format::Binvox | Format::Octree | Format::Bt | Format::Stl => false,
        Format::PngStack => !field.is_distance(),
        Format::Vox | Format::Glb | Format::Obj | Format::SegNrrd => field == Field::Label,
        _ => true,
    }
}
