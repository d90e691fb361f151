//! The XML of a 3MF file, in a sound archive.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    voxvk_fuzz::check_parts(bytes);
});
