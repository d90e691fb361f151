//! Mesh readers, on files that the tests write themselves.

mod collada;
mod colors;
mod compressed;
pub mod containers;
mod damage;
#[cfg(feature = "fbx")]
mod fbx;
pub mod fbx_samples;
mod files;
mod gltf;
mod gltf_scenes;
mod gzip;
mod large;
mod masks;
mod obj;
mod off;
mod options;
mod parts;
mod ply;
mod polygons;
pub mod samples;
pub mod scene_samples;
mod stl;
mod text;
mod textures;
mod threemf;
#[cfg(feature = "tobj")]
mod tobj;
mod vtk;
