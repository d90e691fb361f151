//! Results in memory.

mod compare;
mod contour;
mod dense;
