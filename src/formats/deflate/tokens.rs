//! Finding deflate's literals and copies in bytes that are 0 or 1, a run at a time.

pub(super) const LONGEST: u32 = 258;
const SHORTEST: u32 = 3;
const FARTHEST: u32 = 32_768;
const HASH_BITS: u32 = 12;

#[derive(Clone, Copy)]
pub(super) enum Token {
    Literal(u8),
    Copy {
        len: u16,
        distance: u16,
    },
    /// So many of the longest copies of the byte before.
    Repeats(u32),
}

/// `edges` are the places, up to `len`, where the bytes change. They start as 0.
pub(super) fn find(edges: &[u32], len: u32, row_len: u32) -> Vec<Token> {
    // Run `n` goes from `starts[n]` to the next start, and has the value `n % 2`.
    let starts = &[&[0], edges, &[len; 3]].concat();
    let mut parser = Parser { starts, at: 0, run: 0, tokens: Vec::with_capacity(2 * starts.len()) };
    // By the lengths of two runs, the last run that began such a pair.
    let mut seen = vec![0; 1 << HASH_BITS];
    let (mut above, mut hashed) = (0, 1);
    let key = |run: usize| {
        let [first, both] = [1, 2].map(|count| starts[run + count] - starts[run]);
        ((first << 16 ^ both << 1 ^ run as u32 & 1).wrapping_mul(0x9e37_79b1) >> (32 - HASH_BITS))
            as usize
    };
    while parser.at < len {
        while starts[parser.run + 1] <= parser.at {
            parser.run += 1;
        }
        let (next, edge) = (parser.run + 1, starts[parser.run + 1]);
        if edge == len {
            parser.continue_run(len);
            break;
        }
        for run in hashed..next {
            seen[key(run)] = run;
        }
        hashed = next;
        while starts[above] + row_len < edge {
            above += 1;
        }
        // The next edge is likely to be like the one in the row before, or to begin a known pair.
        let found = [above, seen[key(next)]].map(|like| parser.copy_from(like));
        match found.into_iter().flatten().max_by_key(|copy| copy.end) {
            Some(Found { start, end, distance }) => {
                parser.continue_run(start);
                parser
                    .tokens
                    .push(Token::Copy { len: (end - start) as u16, distance: distance as u16 });
                parser.at = end;
            }
            None => parser.continue_run(edge),
        }
    }
    parser.tokens
}

struct Parser<'a> {
    starts: &'a [u32],
    /// The first byte that has no token yet, and its run.
    at: u32,
    run: usize,
    tokens: Vec<Token>,
}

struct Found {
    start: u32,
    end: u32,
    distance: u32,
}

impl Parser<'_> {
    /// Codes the current run up to `end`.
    fn continue_run(&mut self, end: u32) {
        let literal = Token::Literal(self.run as u8 % 2);
        if self.at == self.starts[self.run] && self.at < end {
            self.tokens.push(literal);
            self.at += 1;
        }
        let (repeats, rest) = ((end - self.at) / LONGEST, (end - self.at) % LONGEST);
        self.tokens.extend((repeats > 0).then_some(Token::Repeats(repeats)));
        match rest {
            SHORTEST.. => self.tokens.push(Token::Copy { len: rest as u16, distance: 1 }),
            _ => self.tokens.extend((0..rest).map(|_| literal)),
        }
        self.at = end;
    }

    /// A copy that gets the next run's start from that of run `like`, if that would save bits.
    fn copy_from(&self, like: usize) -> Option<Found> {
        let (starts, next) = (self.starts, self.run + 1);
        if like == 0
            || like >= next
            || like % 2 != next % 2
            || starts[next] - starts[like] > FARTHEST
        {
            return None;
        }
        let (edge, distance) = (starts[next], starts[next] - starts[like]);
        // What is left of this run once its longest copies are taken, as far as it is alike.
        let left = edge - self.at;
        let lead = if left < LONGEST {
            left
        } else {
            (left - u32::from(self.at == starts[self.run])) % LONGEST
        };
        let lead = lead.min(starts[like] - starts[like - 1]);
        let (start, len) = (edge - lead, starts[starts.len() - 1]);
        let most = len.min(start + LONGEST);
        let mut edges = 1;
        while starts[next + edges] < most && starts[next + edges] == starts[like + edges] + distance
        {
            edges += 1;
        }
        let end = most.min(starts[next + edges]).min(starts[like + edges] + distance);
        // A far copy costs about as much as two runs, or as one if it needs no length and follows on.
        let is_whole = end - start == LONGEST && (left - lead) % LONGEST <= 1;
        (end - start >= SHORTEST && edges + 2 * usize::from(is_whole) >= 3).then_some(Found {
            start,
            end,
            distance,
        })
    }
}
