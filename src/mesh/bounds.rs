//! Boxes around points.

use glam::DVec3;

/// The default holds no point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub low: DVec3,
    pub high: DVec3,
}

impl Default for Bounds {
    fn default() -> Self {
        Self { low: DVec3::INFINITY, high: DVec3::NEG_INFINITY }
    }
}

impl Bounds {
    /// The [corners](Self::corner) of each side, anticlockwise from outside: low x, high x, low y and so on.
    pub const SIDES: [[usize; 4]; 6] =
        [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];

    /// Bit `i` of the number says that the corner is high along axis `i`.
    pub fn corner(self, number: usize) -> DVec3 {
        DVec3::from([0, 1, 2].map(|axis| [self.low, self.high][number >> axis & 1][axis]))
    }

    pub fn of(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::default(), Self::with)
    }

    #[inline(always)]
    pub fn with(self, point: DVec3) -> Self {
        self.union(Self { low: point, high: point })
    }

    #[inline(always)]
    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn grown(self, margin: f64) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    pub fn extent(self) -> DVec3 {
        self.high - self.low
    }

    /// The longest side.
    pub fn size(self) -> f64 {
        self.extent().max_element()
    }

    pub fn meets(self, other: Self) -> bool {
        self.low.cmple(other.high).all() && other.low.cmple(self.high).all()
    }

    pub fn holds(self, other: Self) -> bool {
        self.low.cmple(other.low).all() && other.high.cmple(self.high).all()
    }
}
