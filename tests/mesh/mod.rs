//! Mesh readers, on files that the tests write themselves.

mod colors;
pub mod containers;
mod damage;
mod files;
mod gltf;
mod gltf_scenes;
mod gzip;
mod large;
mod obj;
mod off;
mod parts;
mod ply;
mod polygons;
pub mod samples;
mod stl;
mod text;
mod textures;
mod threemf;
#[cfg(feature = "tobj")]
mod tobj;
