//! Mesh readers, on files that the tests write themselves.

mod damage;
mod files;
mod large;
mod obj;
mod ply;
mod polygons;
mod samples;
mod stl;
mod text;
