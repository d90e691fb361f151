//! MagicaVoxel's .vox: models of at most 256³ under a scene graph, with z up.

use std::io::{self, Write};

use super::palette::Palette;
use super::{names, painted};
use crate::fields::values::label_color;
use crate::mesh::NEUTRAL;
use crate::mesh::UpAxis;
use crate::octree::walk::Cube;
use crate::voxels::{Voxel, Voxels};

const MODEL_SIDE: u32 = 256;
/// What MagicaVoxel's world is reported to hold.
const WORLD: [i32; 3] = [2000, 2000, 1000];
const CHUNK_HEADER_BYTES: u64 = 12;
/// Attributes of the root node, for what the models do not tell: the grid's two corners in the file's
/// coordinates, and that the voxels were not turned. Editors pass over them.
pub(super) const GRID_KEY: &str = "voxvk_grid";
pub(super) const UP_KEY: &str = "voxvk_up";

/// The voxels of the box `low..high`.
struct Model {
    low: [u32; 3],
    high: [u32; 3],
    count: u64,
}

pub(super) fn write(voxels: &Voxels, up: UpAxis, writer: &mut impl Write) -> io::Result<()> {
    let labels = names::of(voxels).map(|names| (1..=names.len() as u32).map(label_color));
    let labels: Vec<_> = labels.into_iter().flatten().collect();
    let colors = voxels.attributes.as_ref().and_then(|attributes| attributes.colors.as_deref());
    let colors = Some(colors.unwrap_or(&labels)).filter(|colors| !colors.is_empty());
    let palette = Palette::new(colors.unwrap_or(&[NEUTRAL]), 255);
    // Where it can be, a voxel's number in the palette is its label.
    let is_by_label = (1..=255).contains(&labels.len());
    if labels.len() > 255 {
        log::warn!(
            ".vox has 255 colours, so some of the {} labels share one; .npy, .nii, .nrrd, .vti, \
             .tif, .vdb and .svo keep them apart",
            labels.len()
        );
    }
    let models = models(voxels);
    let entries = if is_by_label { &labels } else { &palette.colors };
    let mut rgba: Vec<u8> = entries.iter().flat_map(|&[r, g, b]| [r, g, b, 255]).collect();
    rgba.resize(4 * 256, 0);
    let tail = [scene_graph(voxels, &models, up), chunk(b"RGBA", &rgba)].concat();

    let model_bytes: u64 =
        models.iter().map(|model| 2 * CHUNK_HEADER_BYTES + 16 + 4 * model.count).sum();
    let children = i32::try_from(model_bytes + tail.len() as u64)
        .map_err(|_| io::Error::other("a .vox file holds at most 2 GiB; write .svo or .vdb"))?;
    writer
        .write_all(&[b"VOX ", &numbers(&[150])[..], b"MAIN", &numbers(&[0, children])].concat())?;
    for model in &models {
        let [low, high] = turned(up, model.low, model.high);
        writer
            .write_all(&chunk(b"SIZE", &numbers(&[0, 1, 2].map(|axis| high[axis] - low[axis]))))?;
        let count = model.count as i32;
        writer.write_all(&[b"XYZI", &numbers(&[4 + 4 * count, 0, count])[..]].concat())?;
        let mut put = |voxel: Voxel, label: u32| {
            let place = turned(up, voxel.index, voxel.index.map(|c| c + 1))[0];
            let [x, y, z] = [0, 1, 2].map(|axis| (place[axis] - low[axis]) as u8);
            // Hidden voxels have no colour, and take the most common one.
            let nearest = || 1 + voxel.color.map_or(0, |color| palette.index_of(color));
            writer.write_all(&[x, y, z, if is_by_label { label as u8 } else { nearest() }])
        };
        for leaf in model.cubes(voxels).flat_map(Cube::leaves) {
            painted::each_in_leaf(voxels, leaf, &mut put)?;
        }
    }
    writer.write_all(&tail)
}

impl Model {
    /// Models are aligned, so a cube lies within one or, being full, covers it.
    fn cubes(&self, voxels: &Voxels) -> impl Iterator<Item = Cube> {
        let clip = |cube: Cube| match cube.side > MODEL_SIDE {
            true => Cube { origin: self.low, side: MODEL_SIDE, ..cube },
            false => cube,
        };
        voxels.octree.cubes_in(self.low, self.high).map(clip)
    }
}

/// Those that hold something; for no voxels at all, one empty model.
fn models(voxels: &Voxels) -> Vec<Model> {
    let (dims, side) = (voxels.grid.dims(), MODEL_SIDE.min(voxels.octree.root().side));
    let model_at = |low: [u32; 3]| {
        let count = voxels.octree.count_in(voxels.octree.content_at(low, side), side);
        Model { low, high: [0, 1, 2].map(|a| dims[a].min(low[a] + MODEL_SIDE)), count }
    };
    let mut models = Vec::new();
    for cube in voxels.octree.cubes_down_to(MODEL_SIDE, [0; 3], dims) {
        let [xs, ys, zs] =
            cube.within([0; 3], dims).map(|range| range.step_by(MODEL_SIDE as usize));
        for (x, y) in xs.flat_map(|x| ys.clone().map(move |y| (x, y))) {
            models.extend(zs.clone().map(|z| model_at([x, y, z])));
        }
    }
    if models.is_empty() { vec![model_at([0; 3])] } else { models }
}

/// A box in the file's axes. Bringing y up is a quarter turn about x; a swap would mirror.
fn turned(up: UpAxis, low: [u32; 3], high: [u32; 3]) -> [[i32; 3]; 2] {
    let [low, high] = [low, high].map(|corner| corner.map(|c| c as i32));
    match up {
        UpAxis::Y => [[low[0], -high[2], low[1]], [high[0], -low[2], high[1]]],
        UpAxis::Z => [low, high],
    }
}

/// Places the models so that the set voxels are centred in x and y, and stand on z = 0.
fn scene_graph(voxels: &Voxels, models: &[Model], up: UpAxis) -> Vec<u8> {
    let [low, high] = voxels.octree.bounds().unwrap_or_default();
    let [low, high] = turned(up, low, high);
    if (0..3).any(|axis| high[axis] - low[axis] > WORLD[axis]) {
        log::warn!(
            "the model is larger than MagicaVoxel's world of {WORLD:?} voxels, which may cut it off"
        );
    }
    let middle = [(low[0] + high[0]).div_euclid(2), (low[1] + high[1]).div_euclid(2), low[2]];
    let ids = (0..models.len() as i32).map(|model| 2 + 2 * model);
    let group: Vec<_> = [1, 0, models.len() as i32].into_iter().chain(ids.clone()).collect();
    let (dims, mut notes) = (voxels.grid.dims(), Vec::new());
    let spans = |axis: usize| {
        models.iter().any(|model| model.low[axis] == 0)
            && models.iter().any(|model| model.high[axis] == dims[axis])
    };
    if !(0..3).all(spans) {
        let corners = turned(up, [0; 3], dims)
            .map(|corner| [0, 1, 2].map(|axis| (corner[axis] - middle[axis]).to_string()));
        notes.push([GRID_KEY.to_owned(), corners.as_flattened().join(" ")]);
    }
    notes.extend((up != UpAxis::Y).then(|| [UP_KEY.to_owned(), up.to_string()]));
    let root = [numbers(&[0]), dictionary(&notes), numbers(&[1, -1, -1, 1, 0])].concat();
    let mut graph = [chunk(b"nTRN", &root), chunk(b"nGRP", &numbers(&group))].concat();
    for (id, model) in ids.zip(models) {
        let [low, high] = turned(up, model.low, model.high);
        let [x, y, z] =
            [0, 1, 2].map(|axis| low[axis] + (high[axis] - low[axis]) / 2 - middle[axis]);
        let frame = dictionary(&[["_t".to_owned(), format!("{x} {y} {z}")]]);
        graph.extend(chunk(b"nTRN", &[numbers(&[id, 0, id + 1, -1, 0, 1]), frame].concat()));
        graph.extend(chunk(b"nSHP", &numbers(&[id + 1, 0, 1, id / 2 - 1, 0])));
    }
    [graph, chunk(b"LAYR", &numbers(&[0, 0, -1]))].concat()
}

fn dictionary(pairs: &[[String; 2]]) -> Vec<u8> {
    let string = |text: &String| [&numbers(&[text.len() as i32])[..], text.as_bytes()].concat();
    numbers(&[pairs.len() as i32])
        .into_iter()
        .chain(pairs.iter().flatten().flat_map(string))
        .collect()
}

fn chunk(id: &[u8; 4], content: &[u8]) -> Vec<u8> {
    [id, &numbers(&[content.len() as i32, 0])[..], content].concat()
}

fn numbers(values: &[i32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}
