//! The `fast` variant for solids: it finds crossings, for `exact::solid` to sweep.

pub(crate) mod cpu;
