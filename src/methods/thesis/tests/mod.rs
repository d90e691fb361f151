mod pipeline;
mod primitives;
mod variants;

use super::Flavour;

/// Naive, branchless, indexed and combined.
const FLAVOURS: [Flavour; 4] = [
    Flavour { branchless: false, indexed: false },
    Flavour { branchless: true, indexed: false },
    Flavour { branchless: false, indexed: true },
    Flavour { branchless: true, indexed: true },
];
