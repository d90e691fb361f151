//! What a dirty mesh encloses.

mod repair;
