//! What a dirty mesh encloses, as a closed mesh that any method can fill by its winding number.
//!
//! The faces are sorted into `parts`. A sound part keeps its faces, with caps on its `holes`, and is a
//! solid or one of the `cavities`. The `loose` ones are replaced by the surface of the `cells` that
//! they enclose. Nothing depends on the grid, or on the order of the faces. `docs/geometry.md` gives
//! the rule.

mod additions;
mod allowance;
mod cavities;
mod cells;
mod check;
mod defects;
mod draft;
mod fills;
mod holes;
mod loose;
mod measure;
mod parts;
mod random;
mod rays;
mod repair;
mod sets;
mod space;
#[cfg(test)]
mod tests;

pub(crate) use self::allowance::Allowance;
use self::cells::{Skin, Wishes};
pub(crate) use self::check::{check, share_lost_to_parity};
pub use self::defects::Defects;
use self::draft::Draft;
pub(crate) use self::fills::hints::Hint;
use self::fills::{below, boxed, hints};
use self::parts::{Part, Parts};
pub use self::repair::Repair;
use self::space::Space;
use crate::base::error::Result;

use crate::mesh::merge::first_at_each_position;
use crate::mesh::{Mesh, UpAxis};

/// The most memory that sorting the faces into parts takes, with the mesh that comes of it.
const BYTES_PER_TRIANGLE: u64 = 200;

/// From this share of invented surface on, a solid is mostly a guess.
pub(crate) const MUCH_INVENTED: f64 = 0.19;

/// How open surfaces are closed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Closing {
    /// Where they nearly close themselves.
    Holes {
        fill_voids: bool,
    },
    /// Straight down, to this height or the mesh's lowest.
    Below {
        floor: f64,
    },
    Box,
}

#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    pub closing: Closing,
    pub up: UpAxis,
    /// False for a method that counts by parity.
    pub may_overlap: bool,
    pub allowance: &'a Allowance<'a>,
}

/// What a user may need to be told.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Doubts {
    /// The share of the solid's surface that the mesh does not have.
    pub invented: f64,
    pub has_loose_faces: bool,
    /// With the share of the mesh's area that it is about.
    pub hint: Option<(Hint, f64)>,
}

pub(crate) struct Answer {
    /// Without colours. `None` if the mesh itself will do.
    pub repaired: Option<(Mesh, Repair)>,
    pub doubts: Doubts,
}

pub(crate) fn enclose(mesh: &Mesh, question: Question) -> Result<Answer> {
    let memory = question.allowance.loan();
    memory.take(BYTES_PER_TRIANGLE * mesh.triangles().len() as u64)?;
    enclose_merged(mesh, first_at_each_position(mesh.vertices()), question)
}

fn enclose_merged(mesh: &Mesh, first_at: Vec<u32>, question: Question) -> Result<Answer> {
    let Question { closing, up, may_overlap, allowance } = question;
    let space = Space::new(mesh);
    let mut parts = Parts::of(space, first_at, allowance)?;
    let (mut repair, mut skins, mut hint) = (Repair::default(), Vec::new(), None);
    let mut draft = match closing {
        Closing::Holes { .. } => {
            loose::rooms::loosen_their_walls(&mut parts);
            hint = hints::find(&parts, up);
            Draft::new(parts)
        }
        Closing::Below { floor } => {
            below::close(
                &mut parts,
                up.index(),
                space.scale([floor; 3])[up.index()].clamp(-1e6, 0.0),
            );
            Draft::new(parts)
        }
        Closing::Box => {
            let draft;
            (draft, repair.closed_holes) = boxed::close(parts);
            draft
        }
    };
    let has_cavities =
        matches!(closing, Closing::Holes { fill_voids: false } | Closing::Below { .. });
    if has_cavities {
        cavities::find(&mut draft);
    }
    if let Closing::Holes { fill_voids } = closing {
        skins = loose::enclose(&mut draft, Wishes { fill_voids, may_overlap }, allowance)?;
        repair.closed_holes += skins.iter().map(|skin| skin.holes).sum::<usize>();
        let surfaces = skins.iter_mut().map(|skin| std::mem::take(&mut skin.surface));
        draft.built.extend(surfaces.filter(|surface| !surface.triangles.is_empty()));
        if has_cavities && !draft.built.is_empty() {
            cavities::find(&mut draft);
        }
    }
    allowance.progress.check()?;
    let doubts = doubts(&draft.parts.list, &skins, hint);
    Ok(Answer { repaired: draft.finish(&mut repair).map(|mesh| (mesh, repair)), doubts })
}

fn doubts(parts: &[Part], skins: &[Skin], hint: Option<hints::Candidate>) -> Doubts {
    let (sound, loose) = (
        || parts.iter().filter(|part| part.is_sound),
        || parts.iter().filter(|part| part.is_loose()),
    );
    let used_area: f64 = skins.iter().map(|skin| skin.found_area).sum();
    let found_area = used_area + sound().map(|part| part.measure.area).sum::<f64>();
    let caps = sound().map(|part| part.hole_area() + part.small_area);
    let invented_area: f64 = caps.chain(skins.iter().map(|skin| skin.invented_area)).sum();
    let invented = invented_area / (found_area + invented_area).max(f64::MIN_POSITIVE);

    let is_mostly_sheet = used_area < 0.4 * loose().map(|part| part.measure.area).sum::<f64>();
    let holds = |candidate: &hints::Candidate| match candidate.hint {
        Hint::Terrain(_) => candidate.is_sure || is_mostly_sheet,
        Hint::CutByBox => {
            (candidate.is_sure && invented > MUCH_INVENTED / 10.0)
                || is_mostly_sheet
                || invented > MUCH_INVENTED
        }
    };
    let hint = hint.filter(holds).map(|candidate| (candidate.hint, candidate.share));
    Doubts { invented, has_loose_faces: loose().next().is_some(), hint }
}
