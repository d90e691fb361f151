//! gzip, around any format.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    voxvk_fuzz::check_mesh(&[b"\x1f\x8b", bytes].concat());
});
