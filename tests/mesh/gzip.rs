//! Gzipped files.

use voxvk::Mesh;

use crate::mesh::containers::gzip;
use crate::mesh::samples::{Model, assert_past_limit, assert_reads, assert_refused};

#[test]
fn every_format_may_be_gzipped_in_one_member_or_many() {
    let model = Model::octahedron();
    for (name, bytes) in model.all_files() {
        assert_reads(name, gzip(&bytes), &model);
        let members: Vec<_> = bytes.chunks(50).chain([&[][..]]).flat_map(gzip).collect();
        assert_reads(name, &members, &model);
        assert_reads(name, [members, vec![0; 100]].concat(), &model);
    }
}

#[test]
fn data_that_shrank_unusually_far_is_read_whole() {
    let model = Model::octahedron();
    assert_reads("blank lines", gzip("\n".repeat(3 << 20) + &model.obj()), &model);
}

#[test]
fn damage_is_refused() {
    let packed = gzip(Model::octahedron().obj());
    assert_refused([&packed[..], b"v 0 0 0\n"].concat(), &["gzip", "follows its end"]);
    assert_refused([&packed[..], &packed[..20]].concat(), &["gzip", "truncated"]);
    let mut wrong_checksum = packed.clone();
    wrong_checksum[packed.len() - 8] ^= 1;
    assert_refused(wrong_checksum, &["gzip", "damaged"]);
    assert_refused(gzip(""), &["empty"]);
}

#[test]
fn layers_and_size_are_limited() {
    let twice = gzip(gzip(Model::octahedron().obj()));
    assert!(Mesh::from_bytes(&twice).is_ok());
    assert_past_limit(gzip(twice), "limit of 2");
    assert_past_limit(gzip(vec![b' '; 4 << 20]).repeat(1025), "4 GiB");
}

#[test]
fn a_tar_archive_is_named() {
    let mut tar = vec![0; 1024];
    tar[..8].copy_from_slice(b"mesh.obj");
    tar[257..262].copy_from_slice(b"ustar");
    assert_refused(gzip(tar), &["tar archive"]);
}
