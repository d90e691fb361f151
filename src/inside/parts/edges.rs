//! One pass over all edges: which faces are doubled, which hang together, and where they end.
//!
//! Vertices are taken in ranges whose edges fit a core's cache, so nothing is sorted as a whole.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use crate::base::pages;
use crate::grid::bins::Bins;
use crate::inside::space::{Space, is_degenerate};

/// A face counts no more often than this.
const MOST_COPIES: usize = 60;
const RANGE_BITS: u32 = 10;
const FACES_PER_PORTION: usize = 1 << 15;

/// One face's use of an edge.
#[derive(Clone, Copy, Default)]
pub(in crate::inside) struct Use {
    /// The lower vertex, then the higher.
    pub ends: [u32; 2],
    /// The face's index, doubled, plus 1 if it runs from the lower vertex to the higher.
    face_and_way: u32,
    /// The face's other corner.
    pub third: u32,
}

impl Use {
    pub fn face(self) -> u32 {
        self.face_and_way >> 1
    }

    #[inline(always)]
    fn key(self) -> u64 {
        bytemuck::cast(self.ends)
    }

    pub fn ascends(self) -> bool {
        self.face_and_way & 1 == 1
    }
}

/// What became of a face that has the same corners as others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::inside) enum Copies {
    #[default]
    Only,
    /// It stands for several, of which so many more are wound as it is than the other way.
    Several(u8),
    /// It stands for as many wound each way, and so does not say where its front is.
    BothWays,
    /// The same, but it counts as turned over.
    BothWaysTurned,
    /// Another stands for it, or it has a repeated corner.
    Dropped,
}

#[derive(Default)]
pub(super) struct Edges {
    /// The two uses of each edge whose faces run along it the same way.
    pub unlike: Vec<[Use; 2]>,
    /// The uses of the edges that have one face, or more than two.
    pub irregular: Vec<Use>,
    pub copies: Vec<(u32, Copies)>,
}

/// Returns for each face the lowest face that it reaches over edges with two like-wound faces.
/// `is_double_sided` may be empty.
pub(super) fn survey(
    space: &Space,
    faces: &[[u32; 3]],
    is_double_sided: &[bool],
) -> (Vec<u32>, Edges) {
    let links = pages::collect((0..faces.len() as u32).map(AtomicU32::new));
    let sides = |face: u32| is_double_sided.get(face as usize) == Some(&true);
    let found = for_each_edge(
        space,
        faces,
        |[a, b]| (sides(a) == sides(b)).then(|| join(&links, a, b)).is_some(),
        |edges: &mut Edges, uses| {
            let (kept, both_ways) = keep_one_copy(space, uses, &mut edges.copies);
            match uses[..kept] {
                // One that is stored both ways may be an inner wall that a hole has laid bare.
                [a, b]
                    if both_ways + usize::from(sides(a.face())) + usize::from(sides(b.face()))
                        == 1 =>
                {
                    edges.irregular.extend([a, b])
                }
                [a, b] if a.ascends() != b.ascends() => join(&links, a.face(), b.face()),
                [a, b] => edges.unlike.push([a, b]),
                _ => edges.irregular.extend(&uses[..kept]),
            }
        },
    );
    let mut edges = Edges::default();
    for share in found {
        edges.unlike.extend(share.unlike);
        edges.irregular.extend(share.irregular);
        edges.copies.extend(share.copies);
    }
    (roots(links), edges)
}

/// For each face, the lowest face that it reaches over any edges.
pub(in crate::inside) fn first_connected(space: &Space, faces: &[[u32; 3]]) -> Vec<u32> {
    let links: Vec<_> = (0..faces.len() as u32).map(AtomicU32::new).collect();
    let join_all = |(): &mut (), uses: &mut [Use]| {
        uses.iter().for_each(|edge| join(&links, uses[0].face(), edge.face()))
    };
    for_each_edge(
        space,
        faces,
        |[a, b]| {
            join(&links, a, b);
            true
        },
        join_all,
    );
    roots(links)
}

fn roots(links: Vec<AtomicU32>) -> Vec<u32> {
    // A link never leads to a higher face.
    let mut lowest: Vec<_> = links.into_iter().map(AtomicU32::into_inner).collect();
    (0..lowest.len()).for_each(|face| lowest[face] = lowest[lowest[face] as usize]);
    lowest
}

/// Hands each edge to `visit` with all its uses, and returns what each range of vertices gathered.
/// Most edges between two different faces that are wound alike go to `regular` first, as those faces,
/// and only if that returns false to `visit`.
/// Faces with a repeated corner are left out.
pub(in crate::inside) fn for_each_edge<T: Default + Send>(
    space: &Space,
    faces: &[[u32; 3]],
    regular: impl Fn([u32; 2]) -> bool + Sync,
    visit: impl Fn(&mut T, &mut [Use]) + Sync,
) -> Vec<T> {
    let ranges = space.mesh.vertices().len().div_ceil(1 << RANGE_BITS);
    let portion = FACES_PER_PORTION.max(faces.len().div_ceil(4 * rayon::current_num_threads()));
    // An edge belongs to its lower vertex, so a face's edges belong to two of its corners.
    let list = |(index, faces): (usize, &[[u32; 3]])| {
        let mut bins = Bins::new(ranges);
        for (face, &[a, b, c]) in ((index * portion) as u32..).zip(faces) {
            let (low, middle) =
                (a.min(b).min(c) >> RANGE_BITS, a.min(b).max(a.max(b).min(c)) >> RANGE_BITS);
            if !is_degenerate([a, b, c]) {
                bins.push(low as usize, face);
                if middle != low {
                    bins.push(middle as usize, face);
                }
            }
        }
        bins
    };
    let lists: Vec<_> = faces.par_chunks(portion).enumerate().map(list).collect();

    let visit_range = |table: &mut Table, range: usize| {
        table.fill(faces, lists.iter().flat_map(|bins| bins.pages(range)), range);
        let mut gathered = T::default();
        table.visit(&regular, |uses| visit(&mut gathered, uses));
        gathered
    };
    (0..ranges).into_par_iter().with_min_len(8).map_init(Table::default, visit_range).collect()
}

/// The edges of one range, in a hash table with chains.
///
/// No loop branches on the mesh, since that would go wrong for every other edge. And none both gathers
/// and stores to a place that depends on what it gathered: each load would wait for the one before.
#[derive(Default)]
struct Table {
    faces: Vec<([u32; 3], u32)>,
    /// From 1 on.
    uses: Vec<Use>,
    /// For each use, its slot, and the use before it there or 0.
    links: Vec<[u32; 2]>,
    /// For each slot, its last use.
    slots: Vec<u32>,
    /// For each use: whether it ends a chain that is one regular edge, or any other chain.
    kinds: Vec<[bool; 2]>,
    chosen: Vec<u32>,
    chain: Vec<Use>,
}

impl Table {
    fn fill<'a>(
        &mut self,
        faces: &[[u32; 3]],
        pages: impl Iterator<Item = &'a [u32]>,
        range: usize,
    ) {
        self.faces.clear();
        pages.for_each(|page| {
            self.faces.extend(page.iter().map(|&face| (faces[face as usize], face)))
        });
        self.uses.resize(3 * self.faces.len() + 1, Use::default());
        let mut count = 1;
        for &([a, b, c], face) in &self.faces {
            for (from, to, third) in [(a, b, c), (b, c, a), (c, a, b)] {
                let ends = [from.min(to), from.max(to)];
                self.uses[count] =
                    Use { ends, face_and_way: face << 1 | u32::from(from < to), third };
                count += usize::from((ends[0] >> RANGE_BITS) as usize == range);
            }
        }
        self.uses.truncate(count);

        let bits = (4 * count).next_power_of_two().ilog2();
        self.slots.clear();
        self.slots.resize(1 << bits, 0);
        self.links.clear();
        self.links.extend(self.uses.iter().map(|edge| {
            [(edge.key().wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - bits)) as u32, 0]
        }));
        for (index, [slot, before]) in (1..).zip(&mut self.links[1..]) {
            *before = std::mem::replace(&mut self.slots[*slot as usize], index);
        }
    }

    fn visit(&mut self, regular: impl Fn([u32; 2]) -> bool, mut visit: impl FnMut(&mut [Use])) {
        let Self { uses, links, slots, kinds, chosen, chain, .. } = self;
        kinds.clear();
        kinds.extend((0..).zip(uses.iter().zip(&*links)).skip(1).map(
            |(index, (edge, &[slot, before]))| {
                let (other, is_last) = (uses[before as usize], slots[slot as usize] == index);
                let is_pair = (links[before as usize][1] == 0) & (edge.key() == other.key());
                let is_regular =
                    is_pair & (edge.third != other.third) & (edge.ascends() != other.ascends());
                [is_last & is_regular, is_last & !is_regular]
            },
        ));
        let mut choose = |kind: usize, act: &mut dyn FnMut(&[u32])| {
            chosen.resize(uses.len(), 0);
            let mut count = 0;
            for (index, kinds) in (1..).zip(&*kinds) {
                chosen[count] = index;
                count += usize::from(kinds[kind]);
            }
            act(&chosen[..count]);
        };
        choose(0, &mut |pairs| {
            for &last in pairs {
                let mut pair = [uses[last as usize], uses[links[last as usize][1] as usize]];
                if !regular([pair[0].face(), pair[1].face()]) {
                    visit(&mut pair);
                }
            }
        });
        choose(1, &mut |chains| {
            for mut index in chains.iter().map(|&last| last as usize) {
                chain.clear();
                while index != 0 {
                    chain.push(uses[index]);
                    index = links[index][1] as usize;
                }
                chain.sort_unstable_by_key(|edge| edge.key());
                chain.chunk_by_mut(|a, b| a.key() == b.key()).for_each(&mut visit);
            }
        });
    }
}

/// Moves one use of each distinct face to the front, and returns their number, and that of those
/// stored both ways. All three edges of a face come to the same choice.
fn keep_one_copy(
    space: &Space,
    uses: &mut [Use],
    fates: &mut Vec<(u32, Copies)>,
) -> (usize, usize) {
    uses.sort_unstable_by_key(|edge| edge.third);
    let (mut kept, mut both_ways, mut start) = (0, 0, 0);
    while let Some(&Use { third, .. }) = uses.get(start) {
        let count = uses[start..].iter().take_while(|edge| edge.third == third).count();
        let copies = &mut uses[start..start + count];
        // Across cracks, copies differ a little.
        copies.sort_unstable_by_key(|edge| {
            (space.face_key(space.mesh.triangles()[edge.face() as usize]), edge.face())
        });
        let (first, copies) = (copies[0], &*copies);
        let ascending = copies.iter().filter(|edge| edge.ascends()).count();
        let (mut chosen, mut fate) =
            (first, Copies::Several(count.abs_diff(2 * ascending).min(MOST_COPIES) as u8));
        if 2 * ascending == count {
            both_ways += 1;
            // Which copy comes first must not matter, so positions say where the front is.
            let [low, high, third] =
                [first.ends[0], first.ends[1], first.third].map(|v| space.key(v));
            let rises = u8::from(low < high) + u8::from(high < third) + u8::from(third < low) == 2;
            chosen.face_and_way = first.face() << 1 | u32::from(rises);
            fate = if rises == first.ascends() { Copies::BothWays } else { Copies::BothWaysTurned };
        } else if let Some(edge) =
            copies.iter().find(|edge| edge.ascends() == (2 * ascending > count))
        {
            chosen = *edge;
        }
        if count > 1 && first.third > first.ends[1] {
            let fate_of = |face| (face, if face == chosen.face() { fate } else { Copies::Dropped });
            fates.extend(copies.iter().map(|edge| fate_of(edge.face())));
        }
        uses[kept] = chosen;
        (kept, start) = (kept + 1, start + count);
    }
    (kept, both_ways)
}

/// Threads may join at once: only a root is ever given a new set, and only by a swap that can fail.
#[inline(always)]
fn join(links: &[AtomicU32], mut a: u32, mut b: u32) {
    let root = |mut face: u32| loop {
        let parent = links[face as usize].load(Relaxed);
        let grandparent = links[parent as usize].load(Relaxed);
        if parent == grandparent {
            return parent;
        }
        links[face as usize].store(grandparent, Relaxed);
        face = grandparent;
    };
    loop {
        (a, b) = (root(a), root(b));
        let (low, high) = (a.min(b), a.max(b));
        if a == b || links[high as usize].compare_exchange(high, low, Relaxed, Relaxed).is_ok() {
            return;
        }
    }
}
