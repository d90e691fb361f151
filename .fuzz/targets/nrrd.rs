//! An NRRD file, after its signature.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    voxvk_fuzz::check_voxels_after(&[b"NRRD0004\n"], bytes);
});
