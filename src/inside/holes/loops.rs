//! From a rim, in which every vertex has as many edges in as out, to simple loops.
//!
//! Cracks and small holes that touch each other can form one rim all over a mesh. So slits are
//! zipped first, and loops of three edges taken out, before what is left is walked.

use super::Rim;
use crate::inside::additions::Additions;
use crate::inside::space::Space;

/// The cosine of the widest angle, about 8°, between two edges that are the sides of a slit.
const SLIT_COSINE: f64 = 0.99;
/// Only this many of a vertex's edges are tried, which keeps the search linear.
const MOST_EDGES: usize = 16;
const END: u32 = u32::MAX;

/// For each vertex, a chain of the vertices at the other ends of its edges.
struct Chains {
    heads: Vec<u32>,
    /// The other end, and the next link.
    links: Vec<[u32; 2]>,
}

impl Chains {
    fn new(vertices: usize, edges: impl Iterator<Item = [u32; 2]>) -> Self {
        let mut chains = Self { heads: vec![END; vertices], links: Vec::new() };
        edges.for_each(|[vertex, other]| chains.insert(vertex, other));
        chains
    }

    fn insert(&mut self, vertex: u32, other: u32) {
        let next = std::mem::replace(&mut self.heads[vertex as usize], self.links.len() as u32);
        self.links.push([other, next]);
    }

    fn of(&self, vertex: u32) -> impl Iterator<Item = u32> {
        let link = |index: u32| self.links.get(index as usize);
        let links =
            std::iter::successors(link(self.heads[vertex as usize]), move |before| link(before[1]));
        links.take(MOST_EDGES).map(|link| link[0])
    }

    fn pop(&mut self, vertex: u32) -> Option<u32> {
        let [other, next] = *self.links.get(self.heads[vertex as usize] as usize)?;
        self.heads[vertex as usize] = next;
        Some(other)
    }

    /// The chain must hold `other`.
    fn remove(&mut self, vertex: u32, other: u32) {
        let first = self.heads[vertex as usize];
        let mut link = first;
        while self.links[link as usize][0] != other {
            link = self.links[link as usize][1];
        }
        self.links[link as usize][0] = self.links[first as usize][0];
        self.pop(vertex);
    }
}

struct Graph {
    sources: Chains,
    targets: Chains,
}

impl Graph {
    fn has(&self, from: u32, to: u32) -> bool {
        self.targets.of(from).any(|target| target == to)
    }

    fn unlink(&mut self, from: u32, to: u32) {
        self.targets.remove(from, to);
        self.sources.remove(to, from);
    }

    fn paths_through(&self, corner: u32) -> impl Iterator<Item = [u32; 3]> {
        (self.sources.of(corner))
            .flat_map(move |from| self.targets.of(corner).map(move |to| [from, corner, to]))
    }

    /// Replaces a path of two edges by one, which cancels an edge that runs back.
    fn cut_corner(&mut self, [from, corner, to]: [u32; 3]) {
        self.unlink(from, corner);
        self.unlink(corner, to);
        if self.has(to, from) {
            self.unlink(to, from);
        } else if from != to {
            self.targets.insert(from, to);
            self.sources.insert(to, from);
        }
    }
}

/// Zips the rim's slits with triangles, and hands over each loop that is left, as the mesh's vertices.
pub(in crate::inside) fn split_into_loops(
    space: &Space,
    edges: &[[u32; 2]],
    zips: &mut Additions,
    mut visit: impl FnMut(&mut Additions, &[u32]),
) {
    let Rim { vertices, points, edges } =
        Rim::new(edges, |corner| zips.at(space, corner), |corner| Additions::key(space, corner));
    let mut graph = Graph {
        sources: Chains::new(vertices.len(), edges.iter().map(|&[from, to]| [to, from])),
        targets: Chains::new(vertices.len(), edges.iter().copied()),
    };
    let in_mesh = |number: u32| vertices[number as usize];

    let mut pending: Vec<_> = (0..vertices.len() as u32).collect();
    while let Some(corner) = pending.pop() {
        let sharpness = |path: [u32; 3]| {
            let [from, corner, to] = path.map(|number| points[number as usize]);
            let (back, on) = (from - corner, to - corner);
            (back.dot(on) / (back.length_squared() * on.length_squared()).sqrt(), path)
        };
        let slits = graph.paths_through(corner).map(sharpness).filter(|slit| slit.0 > SLIT_COSINE);
        if let Some((_, path @ [from, _, to])) = slits.max_by(|a, b| a.0.total_cmp(&b.0)) {
            graph.cut_corner(path);
            zips.triangles.extend((from != to).then(|| [to, corner, from].map(in_mesh)));
            pending.extend(path);
        }
    }

    for corner in 0..vertices.len() as u32 {
        while let Some(path) =
            { graph.paths_through(corner).find(|&[from, _, to]| graph.has(to, from)) }
        {
            graph.cut_corner(path);
            visit(zips, &path.map(in_mesh));
        }
    }

    let (mut path, mut places) = (Vec::new(), vec![END; vertices.len()]);
    for start in 0..vertices.len() as u32 {
        let mut next = Some(start);
        while let Some(vertex) = next {
            if let Some(ring) = path.get(places[vertex as usize] as usize..) {
                let ring: Vec<_> = ring.iter().copied().map(in_mesh).collect();
                path.drain(path.len() - ring.len()..)
                    .for_each(|left: u32| places[left as usize] = END);
                if ring.len() > 2 {
                    visit(zips, &ring);
                }
            }
            places[vertex as usize] = path.len() as u32;
            path.push(vertex);
            next = graph.targets.pop(vertex);
        }
        path.drain(..).for_each(|left| places[left as usize] = END);
    }
}
