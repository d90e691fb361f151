//! Results in memory.

mod compare;
