//! One job's course.

mod disk;
mod limits;
mod memory;
