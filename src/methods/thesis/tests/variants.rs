//! The variants are still different after optimization.

use super::FLAVOURS;
use crate::methods::thesis::{Flavour, count, pairs, voxelize};
use crate::shaders::Shader;

const OP_BRANCH_CONDITIONAL: u32 = 250;

fn shaders(flavour: Flavour) -> [&'static Shader; 3] {
    [count::shader(flavour), pairs::shader(flavour), voxelize::shader(flavour)]
}

/// The operands of each instruction with this opcode.
fn instructions(shader: &Shader, opcode: u32) -> Vec<Vec<u32>> {
    let words: Vec<u32> = bytemuck::pod_collect_to_vec(shader.spirv);
    let (mut rest, mut found) = (&words[5..], Vec::new());
    while let Some(first) = rest.first() {
        let (instruction, after) = rest.split_at((first >> 16) as usize);
        if first & 0xffff == opcode {
            found.push(instruction[1..].to_vec());
        }
        rest = after;
    }
    found
}

#[test]
fn no_two_variants_have_the_same_spirv() {
    let spirv = FLAVOURS.map(|flavour| shaders(flavour).map(|shader| shader.spirv));
    for (index, one) in spirv.iter().enumerate() {
        assert!(!spirv[..index].contains(one), "{:?}", FLAVOURS[index]);
    }
}

#[test]
fn branchless_shaders_have_fewer_conditional_branches() {
    for indexed in [false, true] {
        let [naive, branchless] = [false, true].map(|branchless| Flavour { branchless, indexed });
        for (naive, branchless) in shaders(naive).into_iter().zip(shaders(branchless)) {
            let branches = |shader| instructions(shader, OP_BRANCH_CONDITIONAL).len();
            let (more, fewer) = (branches(naive), branches(branchless));
            // What is left is the guard against surplus threads, and two loops.
            assert!(fewer == 3 && more > fewer, "{}: {fewer} against {more}", branchless.name);
        }
    }
}

#[test]
fn only_indexed_variants_read_indices() {
    assert_eq!(FLAVOURS.map(|flavour| count::shader(flavour).buffers), [3, 3, 4, 4]);
}
