//! Every variant on both devices, against known answers and the references.

mod on_device;
mod pipelines;
mod scanline;
mod solid_known;
mod solid_random;
mod solid_stress;
mod surface_known;
mod surface_random;
