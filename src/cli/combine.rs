//! `voxvk combine HOW A B -o OUT`.

use std::path::Path;

use voxvk::{Combination, Voxels};

use super::args::SaveArgs;
use super::console::Console;
use super::convert;
use super::failure::Failure;

pub fn run(
    how: Combination,
    [a, b]: [&Path; 2],
    output: &Path,
    args: &SaveArgs,
    console: &mut Console,
) -> Result<(), Failure> {
    let progress = console.progress.clone();
    let combined = || {
        let (first, second) = (Voxels::open(a)?, Voxels::open(b)?);
        first.combine(how, &second, &progress).map_err(|error| {
            Failure::in_file(a, format!("cannot combine with {}: {error}", b.display()))
        })
    };
    convert::save(&[a, b], combined, output, args, console)
}
