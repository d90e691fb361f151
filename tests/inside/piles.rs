//! Random piles of boxes on a small lattice, where faces, edges and corners coincide all the time.

use super::*;

/// Each side of the lattice has this many cells.
const CELLS: u32 = 3;

fn lattice_box(low: [u32; 3], high: [u32; 3]) -> Soup {
    let at =
        |corner: [u32; 3]| corner.map(|index| f64::from(index) / f64::from(CELLS) * 1.5 - 0.75);
    cuboid(at(low), at(high))
}

fn random_box(rng: &mut Rng) -> Soup {
    let low = [(); 3].map(|()| rng.u32(..CELLS));
    lattice_box(low, low.map(|low| rng.u32(low + 1..=CELLS)))
}

fn cells() -> impl Iterator<Item = [u32; 3]> {
    (0..CELLS.pow(3)).map(|n| [n % CELLS, n / CELLS % CELLS, n / CELLS / CELLS])
}

fn cell(low: [u32; 3]) -> Soup {
    lattice_box(low, low.map(|index| index + 1))
}

/// Cuts some quads along their other diagonal.
fn recut(soup: &Soup, rng: &mut Rng) -> Soup {
    let quad = |quad: &[[Point; 3]]| match (quad[0], quad[1][2]) {
        ([a, b, c], d) if rng.bool() => [[a, b, d], [b, c, d]],
        _ => [quad[0], quad[1]],
    };
    soup.chunks(2).flat_map(quad).collect()
}

/// `make` gives a dirty pile and a clean one with its solid. Every other pair is turned at random.
#[track_caller]
fn assert_piles(count: u64, make: impl Fn(&mut Rng) -> [Soup; 2]) {
    let options = Options::new().grid(32).bounds([-1.403, -1.397, -1.411], [1.397, 1.403, 1.389]);
    let is_wrong = |&seed: &u64| {
        let mut rng = Rng::with_seed(seed);
        let turn = DQuat::from_array([(); 4].map(|()| rng.f64() - 0.5)).normalize();
        let turn = if seed % 2 == 0 { turn } else { DQuat::IDENTITY };
        let place = |point| (turn * DVec3::from(point)).as_vec3().as_dvec3().into();
        let [dirty, expected] = make(&mut rng).map(|soup| mesh(&shapes::moved(&soup, place)));
        let expected = on_cpu(&expected, &options.clone().fill(Fill::Nonzero));
        let difference = on_cpu(&dirty, &options).compare(&expected).unwrap();
        // A quad that is rounded to the lattice is no longer flat, so its diagonal may decide a voxel.
        difference.only_a + difference.only_b > 2 + expected.count() / 500
    };
    assert_eq!((0..count).filter(is_wrong).collect::<Vec<_>>(), [0; 0], "seeds");
}

#[test]
fn rooms_whose_walls_face_either_way_are_all_solid() {
    assert_piles(600, |rng| {
        let size = [(); 3].map(|()| rng.u32(1..=CELLS));
        let rooms = cells().filter(|low| (0..3).all(|axis| low[axis] < size[axis]));
        let mut walls = Soup::new();
        for low in rooms {
            for (side, quad) in cell(low).chunks(2).enumerate() {
                // A room leaves its far sides to its neighbours.
                let axis = 2 - side / 2;
                if side % 2 == 0 || low[axis] + 1 == size[axis] {
                    walls.extend(if rng.bool() { quad.to_vec() } else { flipped_quad(quad) });
                }
            }
        }
        [recut(&walls, rng), lattice_box([0; 3], size)]
    });
}

fn flipped_quad(quad: &[[Point; 3]]) -> Soup {
    let ([a, b, c], d) = (quad[0], quad[1][2]);
    vec![[a, d, c], [a, c, b]]
}

#[test]
fn closed_boxes_that_repeat_each_others_faces_keep_their_void() {
    assert_piles(100, |rng| {
        let mut boxes: Vec<_> = cells().filter(|&low| low != [1; 3]).map(cell).collect();
        if rng.bool() {
            boxes = boxes.iter().map(|soup| recut(soup, rng)).collect();
        }
        for _ in 0..3 {
            boxes.push(boxes[rng.usize(..boxes.len())].clone());
        }
        boxes.push(lattice_box([0; 3], [rng.u32(1..=CELLS), rng.u32(1..=CELLS), 1]));
        [boxes.concat(), boxes.concat()]
    });
}

#[test]
fn overlapping_boxes_that_are_stored_both_ways_lose_nothing() {
    assert_piles(200, |rng| {
        let pile: Soup = (0..rng.u32(4..12)).flat_map(|_| random_box(rng)).collect();
        [both_ways(&pile), pile]
    });
}

#[test]
fn a_mirrored_box_that_sticks_out_of_a_pile_takes_nothing_away() {
    assert_piles(200, |rng| {
        let pile: Soup = (0..rng.u32(1..7)).flat_map(|_| random_box(rng)).collect();
        let low = [(); 3].map(|()| rng.u32(..CELLS));
        let arm = lattice_box(low, [CELLS + 1, rng.u32(low[1] + 1..=CELLS), low[2] + 1]);
        [[pile.clone(), inside_out(&arm)].concat(), [pile, arm].concat()]
    });
}

#[test]
fn touching_boxes_that_lack_a_triangle_or_a_side_lose_nothing() {
    assert_piles(200, |rng| {
        let size = [CELLS, rng.u32(1..=CELLS), rng.u32(1..=CELLS)];
        let boxes = cells().filter(|low| (0..3).all(|axis| low[axis] < size[axis]));
        let mut dirty = recut(&boxes.flat_map(cell).collect(), rng);
        let quad = 2 * rng.usize(..dirty.len() / 2);
        dirty.drain(quad + rng.usize(..2)..quad + 2);
        [dirty, lattice_box([0; 3], size)]
    });
}
