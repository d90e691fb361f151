//! The faces at which two closed solids touch.
//!
//! Each is there once for either solid, and so looks like a face that is stored both ways. The
//! difference is that the other faces close without it, and that it has material on both sides.

use super::patches::Patch;
use super::{Parts, balance, verdict};

/// For each patch, whether it is such a wall.
pub(super) fn between_solids(parts: &mut Parts) -> Vec<bool> {
    let (patches, has_no_front) =
        (&parts.patches, |patch: &Patch| patch.is_doubled() && !patch.has_front());
    let mut is_wall: Vec<_> = patches.list.iter().map(has_no_front).collect();
    if !is_wall.contains(&true) || !patches.list.iter().any(Patch::has_front) {
        return Vec::new();
    }
    let mut weights = balance::weights(&parts.space, patches, false);
    weights
        .iter_mut()
        .zip(&is_wall)
        .filter(|(_, is_wall)| **is_wall)
        .for_each(|(weight, _)| *weight = 0);
    // Edges at which the others close without the patch, less those where it fills a gap.
    let mut needless = vec![0i64; is_wall.len()];
    for borders in patches.edges() {
        let sum: i32 = borders
            .iter()
            .map(|border| border.count * i32::from(weights[border.patch as usize]))
            .sum();
        borders
            .iter()
            .for_each(|border| needless[border.patch as usize] += if sum == 0 { 1 } else { -1 });
    }
    is_wall.iter_mut().zip(needless).for_each(|(is_wall, needless)| *is_wall &= needless >= 0);
    // Scans have a few doubled faces, which are not worth a second pass.
    let faces = patches
        .list
        .iter()
        .zip(&is_wall)
        .filter(|(_, is_wall)| **is_wall)
        .map(|(patch, _)| patch.measure.faces);
    if faces.sum::<usize>() <= parts.faces.len() / 10_000 {
        return Vec::new();
    }

    parts.regroup(&weights, false);
    verdict::judge(&mut parts.list);
    let mut is_wanted = vec![false; parts.list.len()];
    parts
        .members
        .iter()
        .zip(&is_wall)
        .for_each(|(member, &is_wall)| is_wanted[member.0 as usize] |= is_wall);
    let signs: Vec<_> =
        parts.list.iter().map(|part| i8::from(part.is_sound && !part.is_left_out)).collect();
    let mut is_buried = vec![false; parts.list.len()];
    parts
        .buried(&signs, |part| is_wanted[part])
        .into_iter()
        .for_each(|part| is_buried[part] = true);
    parts.members.iter().map(|member| is_buried[member.0 as usize]).collect()
}
