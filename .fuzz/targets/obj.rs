//! OBJ, which is also where text in no known format ends up.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    voxvk_fuzz::check_mesh(bytes);
});
