//! The compiled shaders and the constants they share with the host, written by `build.rs`.
//!
//! `shaders/methods/thesis/mark.comp` is `methods::thesis::MARK`, and the constants of
//! `shaders/methods/thesis/constants.glsl` lie beside it.

#![allow(dead_code, unused_imports, reason = "some items serve only shaders or tests")]

include!(concat!(env!("OUT_DIR"), "/shaders.rs"));
