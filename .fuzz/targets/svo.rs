//! The .svo file, with a right checksum so that the checks of its structure are reached.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    voxvk_fuzz::check_voxels(bytes);
    voxvk_fuzz::check_voxels(&[bytes, &crc32fast::hash(bytes).to_le_bytes()].concat());
});
