//! XML VTK. The seeds supply the signature.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    voxvk_fuzz::check_mesh(bytes);
});
