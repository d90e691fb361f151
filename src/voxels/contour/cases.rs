//! The triangles in a cell between eight centres, for each way in which those can be set: marching cubes
//! (Lorensen and Cline, 1987), with a table that is worked out here so that every edge has two faces.

use std::sync::LazyLock;

use glam::UVec3;

use crate::mesh::bounds::Bounds;

/// A side of the cell from a set corner to an unset one. Corner x + 2y + 4z is at (x, y, z).
pub(super) type Crossing = [u8; 2];

/// By the set corners' bits. Triangles run anticlockwise seen from the unset side.
pub(super) static CASES: LazyLock<Vec<Vec<[Crossing; 3]>>> = LazyLock::new(|| {
    let triangles = |case| loops(case).iter().flat_map(|ring| cheapest(ring).1).collect();
    (0..=u8::MAX).map(triangles).collect()
});

/// Where the surface meets the cell's faces. That follows from a face's corners alone, so the two cells
/// at a face agree. Set corners on a diagonal are joined, which keeps thin walls sealed.
fn loops(case: u8) -> Vec<Vec<Crossing>> {
    let (is_set, mut steps) = (|corner: u8| case >> corner & 1 == 1, Vec::new());
    for face in Bounds::SIDES {
        let at = |place: usize| face[place % 4] as u8;
        for last_set in (0..4).filter(|&place| is_set(at(place)) && !is_set(at(place + 1))) {
            let next_set = (last_set + 2..).find(|&place| is_set(at(place))).unwrap_or(last_set);
            steps.push([[at(next_set), at(next_set - 1)], [at(last_set), at(last_set + 1)]]);
        }
    }
    let mut rings = Vec::new();
    while let Some([first, mut next]) = steps.pop() {
        let mut ring = vec![first];
        while let Some(step) = steps.iter().position(|step| step[0] == next) {
            ring.push(next);
            next = steps.swap_remove(step)[1];
        }
        rings.push(ring);
    }
    rings
}

/// The triangles over a ring whose chords cost least, and that cost.
fn cheapest(ring: &[Crossing]) -> (u32, Vec<[Crossing; 3]>) {
    let last = ring.len() - 1;
    let over = |part: &[Crossing]| match part {
        [first, _, .., last] => {
            let (cost, triangles) = cheapest(part);
            (cost + chord_cost(*first, *last), triangles)
        }
        _ => (0, Vec::new()),
    };
    let with_apex = |apex: usize| {
        let (before, after) = (over(&ring[..=apex]), over(&ring[apex..]));
        (before.0 + after.0, [before.1, after.1, vec![[ring[0], ring[apex], ring[last]]]].concat())
    };
    (1..last).map(with_apex).min_by_key(|way| way.0).unwrap_or_default()
}

/// Its squared length. A chord within a face could be that of the next cell too, and would then have four
/// faces. So it is a last resort, and only for the cell above the face.
fn chord_cost(a: Crossing, b: Crossing) -> u32 {
    let corners = [a[0], a[1], b[0], b[1]];
    let middle = |ends: Crossing| {
        UVec3::from([0, 1, 2].map(|axis| u32::from((ends[0] >> axis & 1) + (ends[1] >> axis & 1))))
    };
    match (
        corners.iter().fold(7, |all, corner| all & corner),
        corners.iter().fold(0, |any, corner| any | corner),
    ) {
        (1.., _) => 1 << 16,
        (_, ..7) => 1 << 8,
        _ => middle(a).as_ivec3().distance_squared(middle(b).as_ivec3()) as u32,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_case_needs_a_chord_in_an_upper_face() {
        assert!(
            (0..=u8::MAX)
                .flat_map(loops)
                .all(|ring| ring.len() >= 3 && cheapest(&ring).0 < 1 << 16)
        );
    }
}
