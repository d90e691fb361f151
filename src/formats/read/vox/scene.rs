//! Where the scene graph of a .vox file puts its models.

use glam::I64Vec3;

use super::chunks::{Dictionary, File, Model, Node, damaged, is_hidden};
use crate::base::error::Result;

/// Nodes may share children, or be their own. No real scene comes near.
const MOST_VISITS: usize = 1 << 20;

/// A swap and mirroring of the axes, and then a shift.
#[derive(Clone, Copy)]
pub(super) struct Pose {
    rows: [I64Vec3; 3],
    shift: I64Vec3,
}

impl Pose {
    pub const NONE: Self = Self { rows: I64Vec3::AXES, shift: I64Vec3::ZERO };
    /// The quarter turn about x that takes z to y.
    pub const Y_UP: Self = Self { rows: [I64Vec3::X, I64Vec3::Z, I64Vec3::NEG_Y], ..Self::NONE };

    /// The rotation is a byte: two bits each for the columns of the first two rows, and three signs.
    fn of(frame: &Dictionary) -> Option<Self> {
        let bits: usize = frame.get("_r").map_or(Some(0b0100), |bits| bits.trim().parse().ok())?;
        let (first, second) = (bits & 3, bits >> 2 & 3);
        let columns = [first, second, 3usize.checked_sub(first + second)?];
        (first != second && first < 3 && second < 3).then_some(())?;
        let sign = |row: usize| 1 - 2 * (bits >> (4 + row) & 1) as i64;
        let rows = [0, 1, 2].map(|row| I64Vec3::AXES[columns[row]] * sign(row));
        let shift = frame.get("_t").map_or(Some([0; 3]), |text| numbers(text))?;
        Some(Self { rows, shift: shift.into() })
    }

    fn point(self, point: I64Vec3) -> I64Vec3 {
        I64Vec3::from(self.rows.map(|row| row.dot(point))) + self.shift
    }

    /// The least and the greatest corner of a box, given by two opposite ones.
    pub fn corners(self, corners: [I64Vec3; 2]) -> [I64Vec3; 2] {
        let [a, b] = corners.map(|corner| self.point(corner));
        [a.min(b), a.max(b)]
    }

    fn after(self, inner: Self) -> Self {
        let [x, y, z] = inner.rows;
        let rows = self.rows.map(|row| x * row.x + y * row.y + z * row.z);
        Self { rows, shift: self.point(inner.shift) }
    }
}

pub(super) fn numbers<const N: usize>(text: &str) -> Option<[i64; N]> {
    let numbers = text.split_whitespace().map(|word| word.parse::<i32>().ok().map(i64::from));
    numbers.collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// The models that show, in the scene's order, each with the pose of its own coordinates.
pub(super) fn instances(file: &File, world: Pose) -> Result<Vec<(&Model, Pose)>> {
    if file.nodes.is_empty() {
        if file.models.len() > 1 {
            log::warn!("the .vox file has {} frames; read the first", file.models.len());
        }
        return Ok(file.models.iter().take(1).map(|model| (model, world)).collect());
    }
    let (mut pending, mut found, mut has_hidden) = (vec![(0, world)], Vec::new(), false);
    let mut visits = 0;
    while let Some((number, pose)) = pending.pop() {
        let before = pending.len();
        match file.nodes.get(&number).ok_or_else(|| damaged("a node of its scene is missing"))? {
            Node::Transform { attributes, layer, .. }
                if is_hidden(attributes) || file.hidden_layers.contains(layer) =>
            {
                has_hidden = true;
            }
            Node::Transform { child, frame, .. } => {
                let own = Pose::of(frame).ok_or_else(|| damaged("a transform makes no sense"))?;
                pending.push((*child, pose.after(own)));
            }
            Node::Group(children) => {
                pending.extend(children.iter().rev().map(|&child| (child, pose)))
            }
            Node::Shape(None) => {}
            Node::Shape(Some(model)) => {
                let model = file
                    .models
                    .get(*model as usize)
                    .ok_or_else(|| damaged("a model is missing"))?;
                // A model turns about the voxel corner at or below its middle, so one of even size keeps
                // its box when it is flipped. Goxel has it one voxel further along a flipped axis.
                found.push((model, pose.after(Pose { shift: -(model.size / 2), ..Pose::NONE })));
            }
        }
        visits += pending.len() - before;
        if visits > MOST_VISITS {
            return Err(damaged("its scene has no end"));
        }
    }
    if has_hidden {
        log::warn!("the .vox file has hidden objects or layers; left them out");
    }
    Ok(found)
}
