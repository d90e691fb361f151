//! Small towers' words, side by side in a few allocations.
//!
//! One allocation for each would grow the heap a page at a time, at a fault and often a system call
//! each.

use std::cell::UnsafeCell;
use std::mem::MaybeUninit;
use std::ops::Range;
use std::sync::Arc;

use crate::base::pages;

const BOARD_WORDS: usize = 1 << 14;
/// A board lives as long as any tower on it, which the watch does not count. So a thread has few.
const MOST_BOARDS: usize = 8;

/// Each word is written once, before anything may read it.
struct Board(Box<[MaybeUninit<UnsafeCell<u64>>]>);

// SAFETY: only the shelf writes, and only to words that no `Shelved` covers yet.
unsafe impl Sync for Board {}

/// One thread's boards.
#[derive(Default)]
pub(super) struct Shelf {
    board: Option<Arc<Board>>,
    used_words: usize,
    boards: usize,
    /// In all towers so far.
    words: usize,
}

/// Words on a board.
pub(super) struct Shelved {
    board: Arc<Board>,
    words: Range<usize>,
}

impl Shelf {
    /// A copy of the words: on a board, or else in memory of its own.
    pub fn keep(&mut self, words: &[u64]) -> Result<Shelved, Vec<u64>> {
        self.words += words.len();
        // A tiny job would not fill a board, and a large tower would leave much of one unused.
        let pays = self.words >= BOARD_WORDS / 4 && words.len() <= BOARD_WORDS / 4;
        if pays && self.room_for(words.len()).is_none() && self.boards < MOST_BOARDS {
            let mut board = Box::new_uninit_slice(BOARD_WORDS);
            pages::populate(&mut board);
            (self.board, self.used_words) = (Some(Arc::new(Board(board))), 0);
            self.boards += 1;
        }
        let Some(board) = self.room_for(words.len()).cloned() else {
            let mut own = Vec::with_capacity(words.len());
            pages::populate(own.spare_capacity_mut());
            own.extend_from_slice(words);
            return Err(own);
        };
        let range = self.used_words..self.used_words + words.len();
        let place = UnsafeCell::raw_get(board.0[range.clone()].as_ptr().cast::<UnsafeCell<u64>>());
        // SAFETY: the range is within the board, and past all that has been handed out.
        unsafe { place.copy_from_nonoverlapping(words.as_ptr(), words.len()) };
        self.used_words = range.end;
        Ok(Shelved { board, words: range })
    }

    fn room_for(&self, words: usize) -> Option<&Arc<Board>> {
        self.board.as_ref().filter(|_| self.used_words + words <= BOARD_WORDS)
    }
}

impl Shelved {
    pub fn words(&self) -> &[u64] {
        let cells = &self.board.0[self.words.clone()];
        // SAFETY: these words have been written and never are again, and a cell is laid out as its value.
        unsafe { std::slice::from_raw_parts(cells.as_ptr().cast(), cells.len()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_come_back_from_a_board_or_from_memory_of_their_own() {
        let lengths = [0, 1, 4000, BOARD_WORDS / 4, 777, BOARD_WORDS + 1, 0, 3000].repeat(20);
        let towers: Vec<Vec<u64>> =
            (0..).zip(lengths).map(|(tower, len)| (tower << 32..).take(len).collect()).collect();
        let mut shelf = Shelf::default();
        let kept: Vec<_> = towers.iter().map(|words| shelf.keep(words)).collect();
        assert_eq!(shelf.boards, MOST_BOARDS);
        drop(shelf);
        for (blocks, words) in kept.iter().zip(&towers) {
            assert_eq!(blocks.as_ref().map_or_else(|own| &own[..], Shelved::words), words);
        }
    }
}
