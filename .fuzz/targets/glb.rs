//! GLB: the container, and the data in its buffer.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    voxvk_fuzz::check_mesh(&[b"glTF", bytes].concat());
});
