//! Disjoint sets, in which each member is also either like or unlike its set's first.

pub(super) struct Sets {
    /// The parent's index, doubled, plus 1 if the member is unlike it.
    links: Vec<u32>,
}

impl Sets {
    pub fn new(members: usize) -> Self {
        Self { links: (0..members as u32).map(|member| member << 1).collect() }
    }

    /// The lowest member of the set, and whether `member` is unlike it.
    pub fn find(&mut self, mut member: u32) -> (u32, bool) {
        let mut unlike = 0;
        loop {
            let link = self.links[member as usize];
            if link >> 1 == member {
                return (member, unlike == 1);
            }
            let shortcut = self.links[(link >> 1) as usize] ^ (link & 1);
            self.links[member as usize] = shortcut;
            (member, unlike) = (shortcut >> 1, unlike ^ (shortcut & 1));
        }
    }

    pub fn first(&mut self, member: u32) -> u32 {
        self.find(member).0
    }

    /// Returns false, and does nothing, if they are in one set already and that says otherwise.
    pub fn join(&mut self, a: u32, b: u32, unlike: bool) -> bool {
        let ((a, a_unlike), (b, b_unlike)) = (self.find(a), self.find(b));
        if a != b {
            self.links[a.max(b) as usize] = a.min(b) << 1 | u32::from(unlike ^ a_unlike ^ b_unlike);
        }
        a != b || unlike == (a_unlike != b_unlike)
    }
}
