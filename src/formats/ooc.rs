//! The three files of ooc_svo_builder: a header, nodes with children before parents, and data.

use std::io::{self, Write};

use crate::mesh::NEUTRAL;
use crate::octree::node::{LEAF_SIDE, child_origin, leaf_bit};
use crate::octree::walk::{Content, Cube};
use crate::voxels::Voxels;

pub(super) const SIDE_FILES: [&str; 2] = ["octreenodes", "octreedata"];

#[derive(Clone, Copy)]
struct Node {
    data: u64,
    first_child: u64,
    offsets: [i8; 8],
}

const CHILDLESS: Node = Node { data: 0, first_child: 0, offsets: [-1; 8] };

pub(super) fn write<W: Write>(
    voxels: &Voxels,
    header: &mut W,
    nodes: &mut W,
    data: &mut W,
) -> io::Result<()> {
    let side = voxels.grid.dims().into_iter().fold(2, u32::max).next_power_of_two();
    let mut files = Files { voxels, nodes, data, node_count: 0, data_count: 0 };
    // Record 0 means "no data". Without attributes, all leaves share record 1.
    files.put_data(0, [0; 3], [0.0; 3])?;
    if voxels.attributes.is_none() {
        files.put_data(0, [255; 3], [0.0; 3])?;
    }
    let mut root = voxels.octree.root();
    while root.side > side.max(LEAF_SIDE) {
        root = voxels.octree.child(&root, 0);
    }
    let root = files.build(&Cube { side, ..root }, 0)?;
    files.put_node(root.unwrap_or(CHILDLESS))?;
    let Files { node_count, data_count, .. } = files;
    write!(
        header,
        "#octreeheader 1\ngridlength {side}\nn_nodes {node_count}\nn_data {data_count}\nEND\n"
    )
}

struct Files<'a, W> {
    voxels: &'a Voxels,
    nodes: &'a mut W,
    data: &'a mut W,
    node_count: u64,
    data_count: u64,
}

impl<W: Write> Files<'_, W> {
    /// Writes a cube's descendants, and returns its own node unless it is empty. Below the size of
    /// a leaf, a cube has its leaf's content.
    fn build(&mut self, cube: &Cube, morton: u64) -> io::Result<Option<Node>> {
        if cube.content == Content::Empty {
            return Ok(None);
        }
        if cube.side == 1 {
            let is_set = cube.leaf_bits() >> leaf_bit(cube.origin) & 1 == 1;
            return is_set.then(|| self.leaf(cube.origin, morton)).transpose();
        }
        let mut children = [None; 8];
        for (slot, built) in (0..).zip(&mut children) {
            let side = cube.side / 2;
            let child = match side {
                LEAF_SIDE.. => self.voxels.octree.child(cube, slot),
                _ => Cube { origin: child_origin(cube.origin, side, slot), side, ..*cube },
            };
            *built = self.build(&child, morton << 3 | u64::from(slot))?;
        }
        let mut node = Node { first_child: self.node_count, ..CHILDLESS };
        for (offset, child) in node.offsets.iter_mut().zip(children) {
            if let Some(child) = child {
                *offset = (self.node_count - node.first_child) as i8;
                self.put_node(child)?;
            }
        }
        Ok((self.node_count > node.first_child).then_some(node))
    }

    fn leaf(&mut self, voxel: [u32; 3], morton: u64) -> io::Result<Node> {
        if self.voxels.attributes.is_some() {
            let unpainted = if self.voxels.has_colors() { NEUTRAL } else { [255; 3] };
            let color = self.voxels.color(voxel).unwrap_or(unpainted);
            self.put_data(morton, color, self.voxels.normal(voxel).unwrap_or_default())?;
        }
        Ok(Node { data: self.data_count - 1, ..CHILDLESS })
    }

    fn put_node(&mut self, node: Node) -> io::Result<()> {
        self.node_count += 1;
        let offsets = node.offsets.map(|offset| offset as u8);
        self.nodes.write_all(
            [node.data.to_le_bytes(), node.first_child.to_le_bytes(), offsets].as_flattened(),
        )
    }

    fn put_data(&mut self, morton: u64, color: [u8; 3], normal: [f32; 3]) -> io::Result<()> {
        self.data_count += 1;
        self.data.write_all(&morton.to_le_bytes())?;
        let floats = [color.map(|level| f32::from(level) / 255.0), normal];
        self.data.write_all(
            floats.map(|three| three.map(f32::to_le_bytes)).as_flattened().as_flattened(),
        )
    }
}
