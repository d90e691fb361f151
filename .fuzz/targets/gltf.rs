//! The JSON of a glTF file, over a fixed buffer so that its offsets stay meaningful.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    static BUFFER: std::sync::LazyLock<Vec<u8>> =
        std::sync::LazyLock::new(|| voxvk_fuzz::containers::rich_gltf().buffer);
    voxvk_fuzz::check_mesh(&voxvk_fuzz::containers::glb(bytes, &BUFFER));
});
