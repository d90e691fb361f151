//! PNG and JPEG, as the texture of a glTF file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    voxvk_fuzz::check_texture(bytes);
});
