//! Mesh file readers.
