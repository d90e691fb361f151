//! A NIfTI file of either version, or gzip data, after its signature.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    voxvk_fuzz::check_voxels_after(&[b"\x5c\x01\0\0", b"\0\0\x02\x1c", b"\x1f\x8b"], bytes);
});
