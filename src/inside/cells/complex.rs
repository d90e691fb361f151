//! The convex cells of a partition, with the facets between them.
//!
//! Neighbours share their facets, edges and vertices. So the facets around any set of cells form a
//! closed surface, however the vertices were rounded. A facet or an edge that is cut stays, and points
//! to its halves: a cell that still holds the whole need not be told.

use std::ops::Range;

use glam::DVec3;

use super::plane::{ON_PLANE, Plane};
use super::tree::{Node, Split, Tree};
use crate::base::pages;
use crate::base::progress::Progress;
use crate::mesh::bounds::Bounds;

/// The cell around all others.
pub(super) const OUTSIDE: u32 = 0;
/// No facet or edge has the first as a half.
const WHOLE: u32 = 0;

/// A facet or an edge: its index, doubled, plus 1 if it is taken backwards. A cell takes a facet
/// forwards if it lies behind it.
type Directed = u32;

/// An edge as a facet runs along it. The ends are repeated here, where they are read most.
#[derive(Clone, Copy)]
struct Side {
    edge: Directed,
    from: u32,
    to: u32,
}

impl Side {
    #[inline(always)]
    fn turned(self, way: u32) -> Self {
        if way == 0 { self } else { Self { edge: self.edge ^ 1, from: self.to, to: self.from } }
    }
}

/// Whether there are sides, and each vertex starts as many as it ends.
#[inline(always)]
fn is_ring(sides: &[Side]) -> bool {
    let mix = |vertex: u32| {
        let spread = u64::from(vertex).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (spread ^ spread >> 32).wrapping_mul(spread)
    };
    let steps = sides.iter().map(|side| mix(side.to).wrapping_sub(mix(side.from)));
    !sides.is_empty() && steps.fold(0, u64::wrapping_add) == 0
}

/// The vertex at which an edge is cut, and the first of its two halves.
#[derive(Clone, Copy, Default)]
struct Middle {
    vertex: u32,
    halves: u32,
}

#[derive(Default)]
struct Scratch {
    on_plane: Vec<Side>,
    in_front: Vec<Side>,
    /// Where the edges in front leave the plane, and where they come back to it.
    starts: Vec<u32>,
    ends: Vec<u32>,
    /// Lists of facets that cells no longer need.
    spare: Vec<Vec<Directed>>,
}

#[derive(Clone)]
pub(super) struct Facet {
    /// In `outlines`, in no order.
    outline: Range<u32>,
    /// The half behind the cutting plane; the other follows.
    halves: u32,
    /// Once it is cut, the plane that did it. Until then, the cells behind it and in front.
    pub cells: [u32; 2],
}

#[derive(Default)]
pub(super) struct Complex {
    pub vertices: Vec<DVec3>,
    edges: Vec<Middle>,
    pub facets: Vec<Facet>,
    outlines: Vec<Side>,
    planes: Vec<Plane>,
    /// A point within each cell.
    pub centres: Vec<DVec3>,
    /// Cells that still hold surface, with its area.
    pub crowded: Vec<(u32, f64)>,
    /// Facets as they were made, with their planes and what lies in them.
    pub covered: Vec<(u32, Split)>,
}

impl Complex {
    pub fn new(bounds: Bounds, tree: &Tree, progress: &Progress) -> Self {
        // What a typical cell takes, so that the lists need not move as they grow.
        let count = tree.nodes.len() / 2;
        let mut complex = Self {
            vertices: pages::with_capacity(4 * count),
            edges: pages::with_capacity(16 * count),
            facets: pages::with_capacity(12 * count),
            outlines: pages::with_capacity(48 * count),
            centres: vec![bounds.low],
            ..Self::default()
        };
        let (mut pending, mut cells, mut scratch) =
            (vec![complex.add_box(bounds)], Vec::new(), Scratch::default());
        for node in tree.nodes.iter().take_while(|_| !progress.is_cancelled()) {
            let cell = pending.pop().unwrap_or_default();
            if let Node::Split(split) = node {
                let ([behind, in_front], facet) = complex.cut_cell(cell, split.plane, &mut scratch);
                complex.covered.extend(
                    facet.filter(|_| !split.shards.is_empty()).map(|facet| (facet, split.clone())),
                );
                pending.extend([in_front, behind]);
            } else if !cell.is_empty() {
                let number = complex.centres.len() as u32;
                if let Node::Crowded(area) = *node {
                    complex.crowded.push((number, area));
                }
                complex.centres.push(complex.centre_of(&cell));
                cells.extend(cell.iter().map(|&facet| (facet, number)));
                scratch.spare.push(cell);
            }
        }
        while let Some((directed, cell)) = cells.pop() {
            let facet = &mut complex.facets[directed as usize >> 1];
            match facet.halves {
                WHOLE => facet.cells[directed as usize & 1] = cell,
                half => cells.extend([
                    (half << 1 | directed & 1, cell),
                    ((half + 1) << 1 | directed & 1, cell),
                ]),
            }
        }
        complex
    }

    /// A facet's halves and the plane between them, if it is cut.
    pub fn halves(&self, facet: u32) -> Option<([u32; 2], &Plane)> {
        let Facet { halves, cells, .. } = self.facets[facet as usize];
        (halves != WHOLE).then(|| ([halves, halves + 1], &self.planes[cells[0] as usize]))
    }

    /// The facets that are not cut.
    pub fn whole_facets(&self) -> impl Iterator<Item = u32> {
        (0..self.facets.len() as u32).filter(|&facet| self.facets[facet as usize].halves == WHOLE)
    }

    /// Triangles that make up a facet.
    #[inline]
    pub fn triangles(&self, facet: u32) -> impl Iterator<Item = [DVec3; 3]> {
        let (outline, at) = (self.outline(facet), |vertex: u32| self.vertices[vertex as usize]);
        let (hub, others) = (outline[0].from, outline[1..].iter());
        others.map(move |side| [at(hub), at(side.from), at(side.to)])
    }

    /// Appends a facet's edges, with every vertex that a neighbour has put on them.
    pub fn finest_edges(&self, facet: u32, edges: &mut Vec<[u32; 2]>) {
        self.for_each_finest_side(facet, |side| edges.push([side.from, side.to]));
    }

    #[inline(always)]
    fn for_each_finest_side(&self, facet: u32, mut visit: impl FnMut(Side)) {
        let mut pending = Vec::new();
        for &first in self.outline(facet) {
            let mut next = Some(first);
            while let Some(side) = next.or_else(|| pending.pop()) {
                let halves = self.halves_of(side);
                if halves.is_none() {
                    visit(side);
                }
                pending.extend(halves.map(|halves| halves[1]));
                next = halves.map(|halves| halves[0]);
            }
        }
    }

    #[inline(always)]
    fn outline(&self, facet: u32) -> &[Side] {
        let Range { start, end } = self.facets[facet as usize].outline;
        &self.outlines[start as usize..end as usize]
    }

    /// The half at the side's start, and the one at its end.
    #[inline(always)]
    fn halves_of(&self, Side { edge, from, to }: Side) -> Option<[Side; 2]> {
        let (Middle { vertex, halves }, way) = (self.edges[edge as usize >> 1], edge & 1);
        (halves != WHOLE).then_some([
            Side { edge: (halves + way) << 1 | way, from, to: vertex },
            Side { edge: (halves + 1 - way) << 1 | way, from: vertex, to },
        ])
    }

    #[inline(always)]
    fn add_edge(&mut self, from: u32, to: u32) -> Side {
        self.edges.push(Middle::default());
        Side { edge: (self.edges.len() as u32 - 1) << 1, from, to }
    }

    /// Its outline is all that has been added from `start` on.
    #[inline(always)]
    fn add_facet(&mut self, start: usize) -> u32 {
        let outline = start as u32..self.outlines.len() as u32;
        self.facets.push(Facet { outline, halves: WHOLE, cells: [OUTSIDE; 2] });
        self.facets.len() as u32 - 1
    }

    fn add_box(&mut self, bounds: Bounds) -> Vec<Directed> {
        self.vertices.extend((0..8).map(|corner| bounds.corner(corner)));
        let add_side = |corners: [usize; 4]| {
            let start = self.outlines.len();
            for (from, to) in (0..4).map(|at| (corners[at] as u32, corners[(at + 1) % 4] as u32)) {
                let reverse = self.outlines.iter().find(|side| (side.from, side.to) == (to, from));
                let side =
                    reverse.map(|side| side.turned(1)).unwrap_or_else(|| self.add_edge(from, to));
                self.outlines.push(side);
            }
            self.add_facet(start) << 1
        };
        Bounds::SIDES.map(add_side).to_vec()
    }
    fn centre_of(&self, cell: &[Directed]) -> DVec3 {
        let sides = cell.iter().flat_map(|facet| self.outline(facet >> 1));
        let add =
            |(sum, count), side: &Side| (sum + self.vertices[side.from as usize], count + 1.0);
        let (sum, count) = sides.fold((DVec3::ZERO, 0.0), add);
        sum / count
    }

    /// Bit 0 if the vertex lies behind the plane, bit 1 if in front.
    #[inline(always)]
    fn place(&self, vertex: u32, plane: &Plane) -> u8 {
        let height = plane.height(self.vertices[vertex as usize]);
        u8::from(height < -ON_PLANE) | u8::from(height > ON_PLANE) << 1
    }

    /// The cells behind the plane and in front, and the facet between them. If the plane misses the
    /// cell, one is empty and there is no facet.
    fn cut_cell(
        &mut self,
        mut pending: Vec<Directed>,
        plane: Plane,
        scratch: &mut Scratch,
    ) -> ([Vec<Directed>; 2], Option<u32>) {
        self.planes.push(plane);
        let mut cells =
            [scratch.spare.pop().unwrap_or_default(), scratch.spare.pop().unwrap_or_default()];
        cells.iter_mut().for_each(Vec::clear);
        let mut reached = 0;
        while let Some(directed) = pending.pop() {
            let (facet, way) = (directed >> 1, directed & 1);
            let (mut spanned, mut touching) = (0, 0);
            for side in self.outline(facet) {
                let place = self.place(side.from, &plane);
                (spanned, touching) = (spanned | place, touching + u32::from(place == 0));
            }
            reached |= spanned;
            if spanned != 3 {
                cells[usize::from(spanned == 2)].push(directed);
                if spanned == 2 && touching > 1 {
                    let lies_on = |side: &&Side| {
                        self.place(side.from, &plane) | self.place(side.to, &plane) == 0
                    };
                    scratch.on_plane.extend(
                        self.outline(facet).iter().filter(lies_on).map(|side| side.turned(way)),
                    );
                }
            } else if let Some(([behind, in_front], _)) = self.halves(facet) {
                pending.extend([behind << 1 | way, in_front << 1 | way]);
            } else {
                let behind = self.cut_facet(facet, way, &plane, scratch);
                cells[0].push(behind << 1 | way);
                cells[1].push((behind + 1) << 1 | way);
            }
        }
        scratch.spare.push(pending);
        if reached == 3 && !is_ring(&scratch.on_plane) {
            self.find_rim(&cells[1], &mut scratch.on_plane);
        }
        if reached != 3 || scratch.on_plane.is_empty() {
            let emptied = std::mem::take(&mut cells[usize::from(reached != 2)]);
            cells[usize::from(reached == 2)].extend(emptied);
            scratch.on_plane.clear();
            return (cells, None);
        }
        let start = self.outlines.len();
        self.outlines.append(&mut scratch.on_plane);
        let facet = self.add_facet(start);
        cells[0].push(facet << 1);
        cells[1].push(facet << 1 | 1);
        (cells, Some(facet))
    }

    /// The edges that only one of these facets has.
    ///
    /// Where a plane grazes an edge, the facet that has it whole may see it leave the plane, while the
    /// one that has it in pieces sees a piece lie in it. Positions then do not tell where the cut runs.
    #[cold]
    fn find_rim(&self, facets: &[Directed], rim: &mut Vec<Side>) {
        let mut sides = Vec::new();
        for facet in facets {
            self.for_each_finest_side(facet >> 1, |side| sides.push(side.turned(facet & 1)));
        }
        sides.sort_unstable_by_key(|side| side.edge);
        rim.clear();
        rim.extend(
            sides
                .chunk_by(|a, b| a.edge >> 1 == b.edge >> 1)
                .filter(|uses| uses.len() == 1)
                .flatten(),
        );
    }

    /// Returns the half behind the plane, and notes the new edges of the half in front, taken as `way`
    /// says. A convex facet gets one, but nothing here relies on that.
    fn cut_facet(&mut self, facet: u32, way: u32, plane: &Plane, scratch: &mut Scratch) -> u32 {
        let start = self.outlines.len();
        for index in self.facets[facet as usize].outline.clone() {
            let side = self.outlines[index as usize];
            let (mut side, mut from, to) =
                (side, self.place(side.from, plane), self.place(side.to, plane));
            let mut file = |outlines: &mut Vec<Side>, side: Side, from: u8, to: u8| {
                if from | to != 2 {
                    return outlines.push(side);
                }
                scratch.in_front.push(side);
                if from == 0 {
                    scratch.starts.push(side.from);
                } else if to == 0 {
                    scratch.ends.push(side.to);
                }
            };
            // Of a crossing edge's halves, at most one crosses too.
            while from | to == 3 {
                let [first, second] =
                    self.halves_of(side).unwrap_or_else(|| self.cut_edge(side, plane));
                let middle = self.place(first.to, plane);
                if middle == to {
                    file(&mut self.outlines, second, to, to);
                    side = first;
                } else {
                    file(&mut self.outlines, first, from, middle);
                    (side, from) = (second, middle);
                }
            }
            file(&mut self.outlines, side, from, to);
        }
        for (start, end) in scratch.starts.drain(..).zip(scratch.ends.drain(..)) {
            let chord = self.add_edge(end, start);
            scratch.in_front.push(chord);
            scratch.on_plane.push(chord.turned(way));
            self.outlines.push(chord.turned(1));
        }
        let (behind, start) = (self.add_facet(start), self.outlines.len());
        self.outlines.append(&mut scratch.in_front);
        self.add_facet(start);
        let whole = &mut self.facets[facet as usize];
        (whole.halves, whole.cells[0]) = (behind, self.planes.len() as u32 - 1);
        behind
    }

    #[inline(always)]
    fn cut_edge(&mut self, side: Side, plane: &Plane) -> [Side; 2] {
        let (a, b) = (self.vertices[side.from as usize], self.vertices[side.to as usize]);
        let middle = Middle { vertex: self.vertices.len() as u32, halves: self.edges.len() as u32 };
        self.vertices.push(a + (b - a) * (plane.height(a) / (plane.height(a) - plane.height(b))));
        self.edges.extend([Middle::default(); 2]);
        self.edges[side.edge as usize >> 1] = middle;
        self.halves_of(side).unwrap_or([side; 2])
    }
}
