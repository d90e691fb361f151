//! `Fill::Box`: the surface is closed along the box that cut it off, behind its faces.
//!
//! The rims draw paths on the box's sides. Crossing one changes by one how often the box's surface
//! belongs to the solid's, so a walk round each side's edges completes its paths to loops.

use glam::DVec3;

use super::frame::Frame;
use crate::inside::additions::Additions;
use crate::inside::draft::Draft;
use crate::inside::holes::{add_flat_cap, split_into_loops};
use crate::inside::parts::{Hole, Parts};
use crate::inside::space::Space;
use crate::mesh::bounds::Bounds;

/// Returns how many rims were closed along the box.
pub(in crate::inside) fn close(mut parts: Parts) -> (Draft, usize) {
    let space = parts.space;
    let weight = |&(part, weight): &(u32, i8)| {
        if parts.list[part as usize].is_left_out { 0 } else { weight }
    };
    let weights: Vec<_> = parts.members.iter().map(weight).collect();
    parts.regroup(&weights, true);
    let mut holes: Vec<_> =
        parts.list.iter().filter(|part| !part.is_left_out).flat_map(|part| &part.holes).collect();
    holes.sort_by_key(|hole| hole.key(&space));
    let frame = Frame::of(&space, &holes);

    let mut cut: Vec<Hole> = Vec::new();
    for part in parts.list.iter_mut().filter(|part| !part.is_left_out) {
        cut.extend(
            part.holes
                .extract_if(.., |hole| frame.length_on_sides(&space, hole) > 0.5 * hole.perimeter),
        );
        part.is_sound = true;
    }
    cut.sort_by_key(|hole| hole.key(&space));
    let mut paths = Paths { space, frame, added: Additions::default(), sides: Default::default() };
    cut.iter().for_each(|hole| paths.draw(&hole.ring));

    // The paths leave open on which side of them the solid lies: in front of the faces is air.
    let signs = parts.list.iter().map(|part| part.is_sound.into()).collect();
    let mut draft = Draft { parts, signs, built: vec![paths.close(0)] };
    let samples = draft.parts.beside_faces(|part| draft.signs[part] != 0);
    let share = |part: usize, count: usize| draft.parts.list[part].measure.area / count as f64;
    let fronts = samples
        .iter()
        .flat_map(|(part, pairs)| pairs.iter().map(|pair| (pair[1], share(*part, pairs.len()))));
    let (points, areas): (Vec<_>, Vec<_>) = fronts.unzip();
    let mut votes: Vec<_> = draft
        .parts
        .total_windings(&draft.signs, &draft.built, &points)
        .into_iter()
        .zip(areas)
        .collect();
    votes.sort_by_key(|vote| vote.0);
    let tallies = votes
        .chunk_by(|a, b| a.0 == b.0)
        .map(|alike| (alike[0].0, alike.iter().map(|vote| vote.1).sum::<f64>()));
    let in_front = tallies.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |tally| tally.0);
    if in_front != 0 {
        draft.built = vec![paths.close(-in_front)];
    }
    (draft, cut.len())
}

#[derive(Clone, Default)]
struct Side {
    /// The paths' edges, reversed.
    edges: Vec<[u32; 2]>,
    /// Where a path enters (1) or leaves (-1): the vertex, its place, and the side beyond.
    gates: Vec<(u32, DVec3, usize, i32)>,
}

struct Paths<'a> {
    space: Space<'a>,
    frame: Frame,
    /// The paths' vertices, and the strips that lead from the rims to them.
    added: Additions,
    sides: [Side; 6],
}

impl Paths<'_> {
    fn draw(&mut self, ring: &[u32]) {
        let frame = self.frame;
        let nearest = |local: DVec3, sides: &mut dyn Iterator<Item = usize>| {
            sides
                .min_by(|&a, &b| frame.distance(local, a).total_cmp(&frame.distance(local, b)))
                .unwrap_or(0)
        };
        let onto = |mut local: DVec3, side: usize| {
            local[side / 2] = frame.level(side);
            local
        };
        let mut project = |&vertex: &u32| {
            let local = frame.to_local(self.space.at(vertex));
            let side = nearest(local, &mut (0..6));
            let is_on = frame.distance(local, side) < 1e-12;
            (
                if is_on {
                    vertex
                } else {
                    self.added.add_point(frame.to_space(onto(local, side)))
                },
                onto(local, side),
                side,
            )
        };
        let feet: Vec<_> = ring.iter().map(&mut project).collect();
        for (at, next) in (0..ring.len()).map(|at| (at, (at + 1) % ring.len())) {
            let ((start, from, mut side), (end, to, last_side)) = (feet[at], feet[next]);
            self.added.add_strip([ring[next], ring[at]], [end, start]);
            let mut vertex = start;
            while side != last_side {
                // Opposite sides have no edge in common, so the way leads over a third.
                let beyond = match side / 2 == last_side / 2 {
                    true => nearest(
                        from.midpoint(to),
                        &mut (0..6).filter(|other| other / 2 != side / 2),
                    ),
                    false => last_side,
                };
                let nearer = if frame.distance(from, beyond) <= frame.distance(to, side) {
                    from
                } else {
                    to
                };
                let local = onto(onto(nearer, side), beyond);
                let gate = self.added.add_point(frame.to_space(local));
                self.added.triangles.push([vertex, gate, end]);
                self.sides[side].edges.push([gate, vertex]);
                self.sides[side].gates.push((gate, local, beyond, -1));
                self.sides[beyond].gates.push((gate, local, side, 1));
                (vertex, side) = (gate, beyond);
            }
            self.sides[side].edges.push([end, vertex]);
        }
    }

    /// All that closes the rims, given how often the box's surface counts at its first corner.
    fn close(&self, at_first_corner: i32) -> Additions {
        let (Self { space, frame, .. }, mut added) = (self, self.added.clone());
        let vertices: [_; 8] = std::array::from_fn(|corner| {
            added.add_point(frame.to_space(frame.bounds.corner(corner)))
        });
        let mut counts = [at_first_corner; 8];
        // In this order each side starts at a corner whose count is known.
        for number in [0, 2, 4, 1, 3, 5] {
            let (Side { mut edges, gates }, corners) =
                (self.sides[number].clone(), Bounds::SIDES[number]);
            for (from, to) in (0..4).map(|at| (corners[at], corners[(at + 1) % 4])) {
                let along = (from ^ to).trailing_zeros() as usize;
                let across = 3 - along - number / 2;
                let mut stops: Vec<_> = gates
                    .iter()
                    .filter(|gate| gate.2 == 2 * across + (from >> across & 1))
                    .collect();
                stops.sort_by(|a, b| a.1[along].total_cmp(&b.1[along]).then(a.0.cmp(&b.0)));
                if from > to {
                    stops.reverse();
                }
                let (mut vertex, mut count) = (vertices[from], counts[from]);
                for (next, change) in
                    stops.into_iter().map(|gate| (gate.0, gate.3)).chain([(vertices[to], 0)])
                {
                    let edge = if count > 0 { [vertex, next] } else { [next, vertex] };
                    edges.extend(std::iter::repeat_n(edge, count.unsigned_abs() as usize));
                    (vertex, count) = (next, count + change);
                }
                counts[to] = count;
            }
            // A cap's rim is its loop, reversed.
            edges.iter_mut().for_each(|edge| edge.reverse());
            split_into_loops(space, &edges, &mut added, |added, ring| {
                add_flat_cap(space, ring, added)
            });
        }
        added
    }
}
