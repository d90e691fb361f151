//! STL, as text and binary. The latter has no signature to hold the fuzzer to.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    voxvk_fuzz::check_mesh(bytes);
});
