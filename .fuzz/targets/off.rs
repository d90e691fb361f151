//! OFF, as text and binary. The keyword varies, so the seeds supply it.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    voxvk_fuzz::check_mesh(bytes);
});
