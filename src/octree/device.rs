//! The octree as a device builds it: block by block, for a window of towers at a time.
//!
//! `shaders/octree/constants.glsl` gives the layout. The host only puts the blocks in order, under the
//! few nodes that are larger than a block.

use super::Watch;
use super::block::{BLOCK_SIDE, Cell, Stack, Subtree, set_bits};
use super::node::Masks;
use super::spill::Blocks;
use crate::base::error::Result;
use crate::base::pages;
use crate::grid::tower::{Tower, Towers};
use crate::shaders::octree::{
    BRICKS_SHIFT, CROWDED_TOWER, FULL_BLOCKS, HEADER_COUNT, HEADER_KIND_SHIFT, HEADER_Z_SHIFT,
    MIXED_BLOCK, SIXTEENS_SHIFT, WORD_COUNT,
};
use crate::vulkan::{Buffer, Readback, Recorder};

const HEADER_WORDS: usize = 4;
/// A thread's work in `block.glsl`.
pub(crate) const STEPS_PER_BLOCK_THREAD: usize = 64;

/// The buffer that the device writes a window's blocks to.
pub(crate) struct Output {
    pub buffer: Buffer<u32>,
    /// Where the blocks' 64-bit words start, after the headers.
    pub words_at: u32,
}

impl Output {
    /// The buffer's length.
    pub fn len(most_headers: usize, most_words: usize) -> usize {
        HEADER_WORDS * most_headers + 2 * most_words
    }

    pub fn new(recorder: &mut Recorder, most_headers: usize, most_words: usize) -> Result<Self> {
        let buffer = recorder.buffer("octree", Self::len(most_headers, most_words))?;
        Ok(Self { buffer, words_at: (HEADER_WORDS / 2 * most_headers) as u32 })
    }

    /// Sends for as much as the window's counters say there is.
    pub fn start_download(
        self,
        recorder: &mut Recorder,
        towers: Towers,
        counters: &[u32],
    ) -> Result<Shipment> {
        let [headers, words] =
            [HEADER_COUNT, WORD_COUNT].map(|index| counters[index as usize] as usize);
        let start = 2 * self.words_at as usize;
        Ok(Shipment {
            towers,
            headers: recorder.start_download(&self.buffer, 0..HEADER_WORDS * headers)?,
            words: recorder.start_download(&self.buffer, start..start + 2 * words)?,
        })
    }
}

/// A window's blocks on their way to the host.
pub(crate) struct Shipment {
    towers: Towers,
    headers: Readback<u32>,
    words: Readback<u32>,
}

impl Shipment {
    /// The blocks stay in the driver's memory while `staged_room`, in bytes, lasts. There may be too
    /// little of that for a large tree.
    pub fn receive(
        self,
        recorder: &mut Recorder,
        staged_room: &mut usize,
        watch: &Watch,
    ) -> Result<WindowTree> {
        let staged = recorder.finish_download(self.words)?;
        let words: &[u64] = bytemuck::cast_slice(&staged);
        let with_root = |&header: &[u32; HEADER_WORDS]| match Header(header, 0).kind() {
            MIXED_BLOCK => {
                Header(header, bytemuck::cast::<_, [Masks; 4]>(words[header[1] as usize])[0].mixed)
            }
            _ => Header(header, 0),
        };
        let headers = recorder.finish_download(self.headers)?;
        let headers = headers.as_chunks().0.iter().map(with_root).collect();
        *staged_room = staged_room.saturating_sub(size_of_val(words));
        let mut blocks = match *staged_room {
            0 => Blocks::Held(
                recorder.profile.time("download", || pages::collect(words.iter().copied())),
            ),
            _ => Blocks::Staged(staged),
        };
        watch.count_towers(self.towers.len());
        watch.keep(&mut blocks);
        Ok(WindowTree { towers: self.towers, headers, blocks })
    }
}

/// With the mixed children of its block, if that is mixed.
#[derive(Clone, Copy)]
struct Header([u32; HEADER_WORDS], u8);

impl Header {
    fn tower(self) -> u32 {
        self.0[0] % (1 << HEADER_Z_SHIFT)
    }

    fn z(self) -> u32 {
        (self.0[0] % (1 << HEADER_KIND_SHIFT)) >> HEADER_Z_SHIFT
    }

    fn kind(self) -> u32 {
        self.0[0] >> HEADER_KIND_SHIFT
    }

    fn subtree(self) -> Subtree {
        let Self([_, first_word, counts, _], children) = self;
        let counts = [
            1,
            children.count_ones(),
            counts >> SIXTEENS_SHIFT,
            (counts % (1 << SIXTEENS_SHIFT)) >> BRICKS_SHIFT,
            counts % (1 << BRICKS_SHIFT),
        ];
        Subtree { first_word, counts: counts.map(|count| count as u16) }
    }
}

/// The finished blocks of one window.
pub(crate) struct WindowTree {
    towers: Towers,
    headers: Vec<Header>,
    pub(super) blocks: Blocks,
}

impl WindowTree {
    /// Takes out the towers that the device found too crowded, and those that `is_unwanted`.
    /// Returns them all, row by row.
    pub fn give_up(&mut self, is_unwanted: impl Fn(Tower) -> bool) -> Vec<Tower> {
        let mut is_gone: Vec<_> = self.towers.iter().map(is_unwanted).collect();
        for header in self.headers.iter().filter(|header| header.kind() == CROWDED_TOWER) {
            is_gone[header.tower() as usize] = true;
        }
        self.headers.retain(|header| !is_gone[header.tower() as usize]);
        self.towers.iter().zip(is_gone).filter(|tower| tower.1).map(|tower| tower.0).collect()
    }

    /// Has each mixed block numbered, hands over each tower's stack, which points to them, and returns the
    /// number of voxels.
    pub(super) fn list(
        &self,
        mut number: impl FnMut(Subtree) -> u32,
        mut add: impl FnMut(Tower, Stack),
    ) -> u64 {
        let (mut headers, mut voxels, mut cells) = (self.headers.clone(), 0, Vec::new());
        headers.sort_unstable_by_key(|header| header.tower());
        for of_tower in headers.chunk_by(|a, b| a.tower() == b.tower()) {
            for &header @ Header([_, first, _, block_voxels], _) in of_tower {
                if header.kind() == MIXED_BLOCK {
                    cells.push((header.z(), Cell::Mixed(number(header.subtree()))));
                    voxels += u64::from(block_voxels);
                } else if header.kind() == FULL_BLOCKS {
                    cells.extend(
                        set_bits(first.into()).map(|bit| (header.z() + bit as u32, Cell::Full)),
                    );
                    voxels += u64::from(first.count_ones()) * u64::from(BLOCK_SIDE).pow(3);
                }
            }
            add(self.towers.at(of_tower[0].tower()), stack_of(&mut cells));
        }
        voxels
    }
}

/// Empties a list of single blocks, in any order, into a stack.
fn stack_of(cells: &mut Vec<(u32, Cell)>) -> Stack {
    cells.sort_unstable_by_key(|cell| cell.0);
    let mut stack = Stack::new();
    for (z, cell) in cells.drain(..) {
        stack.pop_if(|end| end.0 == z);
        stack.extend(stack.last().is_none_or(|below| below.1 != cell).then_some((z, cell)));
        stack.push((z + 1, Cell::Empty));
    }
    stack
}
