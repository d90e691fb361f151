//! The .svo file: its bytes, and what the reader refuses.

use fastrand::Rng;
use voxvk::{ErrorKind, Fill, Format, Options, Voxels};

use crate::support::rig::{on_cpu, sorted, unit_grid};
use crate::support::shapes::{self, cuboid, mesh};

const FIRST_WORD: usize = 80;

fn bytes_of(voxels: &Voxels) -> Vec<u8> {
    let mut bytes = Vec::new();
    voxels.write_to(&mut bytes, Format::Svo).unwrap();
    bytes
}

fn sample() -> Voxels {
    on_cpu(&shapes::torus(12, 6), &Options::new().dims([70, 21, 13]))
}

/// The bytes with a checksum that fits them, so that only the other checks can object.
pub fn resealed(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.truncate(bytes.len() - 4);
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

#[track_caller]
fn refusal(bytes: &[u8]) -> String {
    let error = Voxels::read_from(bytes).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    error.to_string()
}

fn file_with(dims: [u32; 3], count: u64, words: &[u64]) -> Vec<u8> {
    let mut bytes = b"\x89SVO\r\n\x1a\n\x01\0\0\0".to_vec();
    bytes.extend(dims.iter().flat_map(|dim| dim.to_le_bytes()));
    bytes.extend([0.0, 0.0, 0.0, 1.0].into_iter().flat_map(f64::to_le_bytes));
    bytes.extend(count.to_le_bytes());
    bytes.extend(b"TREE\x01\0\0\0");
    bytes.extend([8 * words.len() as u64].iter().chain(words).flat_map(|word| word.to_le_bytes()));
    bytes.extend(b"END\0....");
    resealed(bytes)
}

fn node(mixed: u64, full: u64, first_child: u64) -> u64 {
    full << 56 | mixed << 48 | first_child
}

/// Voxel (33, 2, 7) alone, as worked through in `docs/svo-format.md`.
fn one_voxel() -> [u64; 5] {
    [node(2, 0, 1), node(1, 0, 2), node(1, 0, 3), node(16, 0, 4), 1 << 57]
}

#[test]
fn the_bytes_are_as_documented() {
    let file = |min, max, dims| bytes_of(&on_cpu(&mesh(&cuboid(min, max)), &unit_grid(dims)));
    let dims = [40, 3, 8];
    assert_eq!(file([33.0, 2.0, 7.0], [34.0, 3.0, 8.0], dims), file_with(dims, 1, &one_voxel()));
    assert_eq!(file([50.0; 3], [60.0; 3], dims), file_with(dims, 0, &[node(0, 0, 1)]));
    let dims = [256; 3];
    assert_eq!(file([0.0; 3], [256.0; 3], dims), file_with(dims, 1 << 24, &[node(0, 255, 1)]));
    assert_eq!(file([128.0; 3], [256.0; 3], dims), file_with(dims, 1 << 21, &[node(0, 128, 1)]));
}

#[test]
fn random_results_pass_the_readers_checks_and_come_back_equal() {
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let dims = [0; 3].map(|_| rng.u32(1..300));
        let soup = shapes::awkward_soup(&mut rng, dims, 10);
        let voxels = on_cpu(&mesh(&soup), &unit_grid(dims).fill(Fill::Nonzero));
        assert_eq!(Voxels::read_from(&bytes_of(&voxels)[..]).unwrap(), voxels, "seed {seed}");
    }
}

#[test]
fn the_same_voxels_from_different_meshes_give_the_same_bytes() {
    let whole = cuboid([0.0; 3], [128.0, 64.0, 70.0]);
    let halves =
        [cuboid([-0.2; 3], [50.1, 64.3, 70.0]), cuboid([50.1, 0.0, 0.0], [128.0, 64.0, 69.6])];
    let negative_zero = Options::new().grid(130).bounds([-0.0; 3], [130.0; 3]);
    assert_eq!(
        bytes_of(&on_cpu(&mesh(&whole), &unit_grid([130; 3]))),
        bytes_of(&on_cpu(&mesh(&halves.concat()), &negative_zero))
    );
}

#[test]
fn every_truncation_and_every_flipped_bit_is_refused() {
    let bytes = bytes_of(&sample());
    for length in 1..bytes.len() {
        assert!(refusal(&bytes[..length]).contains("truncated"));
    }
    assert!(refusal(&[]).contains("empty"));
    assert!(refusal(&[&bytes[..], b"\n"].concat()).contains("follows its end"));
    for bit in 0..8 * bytes.len() {
        let mut altered = bytes.clone();
        altered[bit / 8] ^= 1 << (bit % 8);
        refusal(&altered);
    }
}

#[test]
fn bad_structure_is_refused_even_with_a_right_checksum() {
    let altered = |index: usize, word| {
        let mut words = one_voxel();
        words[index] = word;
        file_with([40, 3, 8], 1, &words)
    };
    for (bytes, keyword) in [
        (altered(1, node(1, 0, 1)), "points to word 1"),
        (altered(3, node(16, 0, 1 << 47)), "points to"),
        (altered(3, node(48, 0, 4)), "past the last"),
        (altered(2, node(1, 1, 3)), "both mixed and full"),
        (altered(3, node(0, 255, 4)), "empty or full"),
        (altered(4, 0), "empty or full"),
        (altered(4, 1 << 61), "outside the grid"),
        (altered(4, 3), "counts 1 voxels"),
        (file_with([40, 3, 8], 1, &[&one_voxel()[..], &[1]].concat()), "no node points"),
        (file_with([40, 3, 8], 0, &[]), "past the last"),
        (file_with([63; 3], 1 << 18, &[node(0, 255, 1)]), "outside the grid"),
        (file_with([0, 3, 8], 0, &[node(0, 0, 1)]), "each axis"),
        (file_with([u32::MAX; 3], 0, &[node(0, 0, 1)]), "each axis"),
    ] {
        let message = refusal(&bytes);
        assert!(message.contains(keyword), "{message}");
    }
}

#[test]
pub fn resealed_mutations_are_refused_or_consistent() {
    let (bytes, mut rng) = (bytes_of(&sample()), Rng::with_seed(7));
    let mut accepted = 0;
    for _ in 0..3000 {
        let mut altered = bytes.clone();
        for _ in 0..rng.usize(1..4) {
            altered[rng.usize(8..FIRST_WORD + 200)] = rng.u8(..);
        }
        if let Ok(voxels) = Voxels::read_from(&resealed(altered)[..]) {
            let dims = voxels.grid().dims();
            assert!(sorted(&voxels).iter().all(|voxel| (0..3).all(|a| voxel[a] < dims[a])));
            accepted += 1;
        }
    }
    assert!((1..1000).contains(&accepted), "{accepted} were accepted");
}

#[test]
fn unknown_sections_are_skipped_unless_required() {
    let (voxels, mut newer) = (sample(), bytes_of(&sample()));
    let with_section = |flags: u8, length: u64| {
        let bytes = bytes_of(&voxels);
        let (body, end) = bytes.split_at(bytes.len() - 8);
        resealed([body, b"XTRA", &[flags, 0, 0, 0], &length.to_le_bytes(), &[9; 16], end].concat())
    };
    assert_eq!(Voxels::read_from(&with_section(0, 16)[..]).unwrap(), voxels);
    assert!(refusal(&with_section(1, 16)).contains("'XTRA'"));
    assert!(refusal(&with_section(0, 1 << 62)).contains("truncated"));
    newer[8] = 2;
    assert!(refusal(&resealed(newer)).contains("version 2"));
}
