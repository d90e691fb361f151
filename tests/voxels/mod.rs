//! Results in memory.

mod compare;
mod contour;
