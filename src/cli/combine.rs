//! `voxvk combine HOW A B -o OUT`.

use std::path::{Path, PathBuf};

use voxvk::{Combination, Device};

use super::args::SaveArgs;
use super::console::Console;
use super::failure::Failure;
use super::{convert, inputs};

pub fn run(
    how: Combination,
    [a, b]: [&Path; 2],
    outputs: &[PathBuf],
    args: &SaveArgs,
    console: &mut Console,
) -> Result<(), Failure> {
    let combined = |console: &Console| {
        let [first, second] = inputs::two_voxels([a, b], args.up, console)?;
        console.voxelizer(Device::Cpu).combine(how, &first, &second).map_err(|error| {
            Failure::in_file(a, format!("cannot combine with {}: {error}", b.display()))
        })
    };
    convert::save(&[a, b], combined, outputs, args, console)
}
