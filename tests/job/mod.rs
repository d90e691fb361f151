//! One job's course.

mod limits;
