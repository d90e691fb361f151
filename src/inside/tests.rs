//! Whatever goes in, a closed mesh comes out.

use std::collections::HashMap;

use super::space::edges_of;
use super::{Allowance, Closing, Question, enclose};
use crate::base::progress::Progress;
use crate::mesh::{Mesh, UpAxis};

/// Few and round coordinates, so that faces often touch, cross, or lie on each other.
fn soup(seed: u64) -> Mesh {
    let mut rng = fastrand::Rng::with_seed(seed);
    let scale = [1.0, 1e-300, 4e307][seed as usize % 3];
    let mut coordinate =
        || (f64::from(rng.i8(-2..3)) + rng.choice([0.0, 0.0, 1e-6, 1e-3]).unwrap()) * scale;
    let vertices: Vec<_> = (0..4 + seed % 40).map(|_| [0; 3].map(|_| coordinate())).collect();
    let triangles =
        (0..rng.usize(1..50)).map(|_| [0; 3].map(|_| rng.u32(..vertices.len() as u32))).collect();
    Mesh::new(vertices, triangles).unwrap()
}

#[test]
fn every_repaired_soup_is_closed() {
    let closings = [
        Closing::Holes { fill_voids: false },
        Closing::Holes { fill_voids: true },
        Closing::Below { floor: -3.0 },
        Closing::Box,
    ];
    let (progress, mut repaired) = (Progress::new(), 0);
    for (seed, closing) in (0..400).zip(closings.into_iter().cycle()) {
        let question = Question {
            closing,
            up: UpAxis::Z,
            may_overlap: true,
            allowance: &Allowance::new(&progress, &|_| Ok(())),
        };
        let Some((mesh, _)) = enclose(&soup(seed), question).unwrap().repaired else { continue };
        let mut balance = HashMap::new();
        for edge in mesh.triangles().iter().copied().flat_map(edges_of) {
            let [from, to] =
                edge.map(|end| mesh.vertices()[end as usize].map(|c| (c + 0.0).to_bits()));
            *balance.entry((from, to)).or_insert(0) += 1;
            *balance.entry((to, from)).or_insert(0) -= 1;
        }
        assert!(balance.values().all(|&count| count == 0), "seed {seed}");
        assert!(mesh.vertices().as_flattened().iter().all(|c| c.is_finite()), "seed {seed}");
        repaired += 1;
    }
    assert!(repaired > 390);
}
