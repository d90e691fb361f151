//! Reads from SPIR-V what the host has to agree with. Numbers are the SPIR-V specification's.

use std::collections::HashMap;

use crate::Result;

const MAGIC: u32 = 0x0723_0203;
const HEADER_WORDS: usize = 5;

const OP_EXECUTION_MODE: u32 = 16;
const OP_TYPE_BOOL: u32 = 20;
const OP_TYPE_INT: u32 = 21;
const OP_TYPE_FLOAT: u32 = 22;
const OP_TYPE_VECTOR: u32 = 23;
const OP_TYPE_ARRAY: u32 = 28;
const OP_TYPE_STRUCT: u32 = 30;
const OP_TYPE_POINTER: u32 = 32;
const OP_CONSTANT: u32 = 43;
const OP_VARIABLE: u32 = 59;
const OP_DECORATE: u32 = 71;
const OP_MEMBER_DECORATE: u32 = 72;

const MODE_LOCAL_SIZE: u32 = 17;
const DECORATION_ARRAY_STRIDE: u32 = 6;
const DECORATION_BINDING: u32 = 33;
const DECORATION_DESCRIPTOR_SET: u32 = 34;
const DECORATION_OFFSET: u32 = 35;
const CLASS_UNIFORM_CONSTANT: u32 = 0;
const CLASS_UNIFORM: u32 = 2;
const CLASS_WORKGROUP: u32 = 4;
const CLASS_PUSH_CONSTANT: u32 = 9;
const CLASS_STORAGE_BUFFER: u32 = 12;

const UNSUPPORTED: &str = "the host binds only buffer blocks, in set 0";

#[derive(Default)]
pub struct Interface {
    /// Up to the highest binding in use.
    pub buffers: usize,
    pub push_bytes: u32,
    pub shared_bytes: u32,
    /// Zeros for a stage other than compute.
    pub group_size: [u32; 3],
}

pub fn interface(spirv: &[u8]) -> Result<Interface> {
    let words: Vec<u32> = spirv.as_chunks().0.iter().map(|b| u32::from_le_bytes(*b)).collect();
    if words.len() < HEADER_WORDS || words[0] != MAGIC {
        return Err("not little-endian SPIR-V".into());
    }
    let mut reader = Reader::default();
    let mut rest = &words[HEADER_WORDS..];
    while let Some(&first) = rest.first() {
        let length = (first >> 16) as usize;
        reader.read(first & 0xffff, rest.get(1..length).ok_or("an instruction is cut short")?)?;
        rest = &rest[length..];
    }
    Ok(reader.interface)
}

/// One pass is enough: decorations precede types, and types precede their uses.
#[derive(Default)]
struct Reader {
    interface: Interface,
    /// The size of each type that has one; for a pointer, that of its target.
    bytes: HashMap<u32, u32>,
    constants: HashMap<u32, u32>,
    strides: HashMap<u32, u32>,
    binding_numbers: HashMap<u32, u32>,

    member_offsets: HashMap<(u32, u32), u32>,
}

impl Reader {
    fn read(&mut self, opcode: u32, operands: &[u32]) -> Result<()> {
        let size_of = |id| self.bytes.get(&id).ok_or("a block holds a type of unknown size");
        match (opcode, operands) {
            (OP_EXECUTION_MODE, &[_, MODE_LOCAL_SIZE, x, y, z]) => {
                self.interface.group_size = [x, y, z];
            }
            (OP_DECORATE, &[id, DECORATION_BINDING, number]) => {
                self.binding_numbers.insert(id, number);
            }
            (OP_VARIABLE, &[_, id, CLASS_STORAGE_BUFFER]) => {
                let number = *self.binding_numbers.get(&id).ok_or(UNSUPPORTED)? as usize;
                self.interface.buffers = self.interface.buffers.max(number + 1);
            }
            (OP_DECORATE, &[_, DECORATION_DESCRIPTOR_SET, 1..=u32::MAX])
            | (OP_VARIABLE, &[_, _, CLASS_UNIFORM | CLASS_UNIFORM_CONSTANT, ..]) => {
                return Err(UNSUPPORTED.into());
            }
            (OP_DECORATE, &[id, DECORATION_ARRAY_STRIDE, stride]) => {
                self.strides.insert(id, stride);
            }
            (OP_MEMBER_DECORATE, &[id, member, DECORATION_OFFSET, offset]) => {
                self.member_offsets.insert((id, member), offset);
            }
            (OP_CONSTANT, &[_, id, value]) => {
                self.constants.insert(id, value);
            }
            (OP_VARIABLE, &[pointer, _, CLASS_PUSH_CONSTANT, ..]) => {
                self.interface.push_bytes = *size_of(pointer)?;
            }
            (OP_VARIABLE, &[pointer, _, CLASS_WORKGROUP, ..]) => {
                self.interface.shared_bytes += *size_of(pointer)?;
            }
            _ => {
                if let Some(bytes) = self.type_bytes(opcode, operands) {
                    self.bytes.insert(operands[0], bytes);
                }
            }
        }
        Ok(())
    }

    fn type_bytes(&self, opcode: u32, operands: &[u32]) -> Option<u32> {
        match (opcode, operands) {
            (OP_TYPE_BOOL, [_]) => Some(4),
            (OP_TYPE_INT | OP_TYPE_FLOAT, [_, bits, ..]) => Some(bits / 8),
            (OP_TYPE_VECTOR, [_, element, count]) => Some(self.bytes.get(element)? * count),
            (OP_TYPE_ARRAY, [id, element, length]) => {
                let stride = self.strides.get(id).or(self.bytes.get(element))?;
                Some(stride * self.constants.get(length)?)
            }
            (OP_TYPE_STRUCT, [id, members @ ..]) => {
                (0..).zip(members).try_fold(0, |end, (index, member)| {
                    let offset = self.member_offsets.get(&(*id, index)).unwrap_or(&end);
                    Some(offset + self.bytes.get(member)?)
                })
            }
            (OP_TYPE_POINTER, [_, _, target]) => self.bytes.get(target).copied(),
            _ => None,
        }
    }
}
