//! The archive of a 3MF file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    voxvk_fuzz::check_mesh(&[b"PK", bytes].concat());
});
