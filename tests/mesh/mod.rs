//! Mesh readers, on files that the tests write themselves.

mod colors;
mod containers;
mod damage;
mod files;
mod gltf;
mod gltf_scenes;
mod gzip;
mod large;
mod obj;
mod off;
mod ply;
mod polygons;
mod samples;
mod stl;
mod text;
mod textures;
mod threemf;
#[cfg(feature = "tobj")]
mod tobj;
