//! The grid in the header of a scan or a voxel file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    voxvk_fuzz::check_header(bytes);
});
