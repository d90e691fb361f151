//! PLY, as text and binary.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    voxvk_fuzz::check_mesh(&[b"ply\n", bytes].concat());
});
