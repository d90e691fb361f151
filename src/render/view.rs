//! How a picture is taken.

use std::str::FromStr;

use crate::base::error::{Error, Result};
use crate::base::named::list;
use crate::mesh::UpAxis;

/// The side from which a model is seen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Direction {
    pub(super) azimuth: f64,
    pub(super) elevation: f64,
}

const NAMED: [(&str, f64, f64); 7] = [
    ("corner", 32.0, 24.0),
    ("front", 0.0, 0.0),
    ("back", 180.0, 0.0),
    ("left", -90.0, 0.0),
    ("right", 90.0, 0.0),
    ("top", 0.0, 90.0),
    ("bottom", 0.0, -90.0),
];

impl Direction {
    /// In degrees to the right of the front, and above the horizon. The front is at +z where y is
    /// up, and at -y where z is up; the right is at +x.
    pub fn new(azimuth: f64, elevation: f64) -> Self {
        Self { azimuth, elevation }
    }
}

impl Default for Direction {
    fn default() -> Self {
        Self::new(NAMED[0].1, NAMED[0].2)
    }
}

/// `corner`, `front`, `back`, `left`, `right`, `top`, `bottom`, or two angles as in `30,20`.
impl FromStr for Direction {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let named = NAMED
            .iter()
            .find(|entry| entry.0.eq_ignore_ascii_case(text))
            .map(|entry| (entry.1, entry.2));
        let angles = || {
            text.split_once(',').and_then(|(a, b)| a.trim().parse().ok().zip(b.trim().parse().ok()))
        };
        let (azimuth, elevation) = named.or_else(angles).ok_or_else(|| {
            let names = list(NAMED.map(|entry| entry.0));
            Error::usage(format!(
                "unknown view '{text}'; use azimuth and elevation as in 30,20, or {names}"
            ))
        })?;
        Ok(Self::new(azimuth, elevation))
    }
}

/// How to draw voxels. The projection is parallel, and the set voxels fill the frame.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct View {
    pub(super) size: [u32; 2],
    pub(super) direction: Direction,
    pub(super) up: UpAxis,
    pub(super) cut: Option<(usize, f64)>,
}

impl Default for View {
    fn default() -> Self {
        Self { size: [800, 600], direction: Direction::default(), up: UpAxis::Y, cut: None }
    }
}

impl View {
    /// The most pixels along a side.
    pub const MAX_SIZE: u32 = 8192;

    /// 800 × 600 pixels, from above a front corner, with y up.
    pub fn new() -> Self {
        Self::default()
    }

    /// The picture's size in pixels.
    pub fn size(self, width: u32, height: u32) -> Self {
        Self { size: [width, height], ..self }
    }

    /// The side from which to look.
    pub fn direction(self, direction: Direction) -> Self {
        Self { direction, ..self }
    }

    /// The axis that points up.
    pub fn up(self, up: UpAxis) -> Self {
        Self { up, ..self }
    }

    /// Cuts across an axis (0, 1 or 2 for x, y or z) at a share of the set voxels' extent, and leaves
    /// out the part nearer to the viewer.
    pub fn cut(self, axis: usize, share: f64) -> Self {
        Self { cut: Some((axis, share)), ..self }
    }

    /// Checks the view before any work.
    ///
    /// # Errors
    /// [`Usage`](crate::ErrorKind::Usage) if a value is out of range.
    pub fn check(&self) -> Result<()> {
        let ([width, height], Direction { azimuth, elevation }) = (self.size, self.direction);
        let fault = if !self.size.iter().all(|side| (1..=Self::MAX_SIZE).contains(side)) {
            format!(
                "a picture needs 1 to {} pixels on each side, not {width} × {height}",
                Self::MAX_SIZE
            )
        } else if !(azimuth.is_finite() && elevation.abs() <= 90.0) {
            format!(
                "a view needs a finite azimuth and an elevation from -90 to 90, not {azimuth},{elevation}"
            )
        } else if self.cut.is_some_and(|(axis, share)| axis > 2 || !(0.0..=1.0).contains(&share)) {
            "a cut needs one of the three axes, and a share from 0 to 1, as in z=0.5".to_owned()
        } else {
            return Ok(());
        };
        Err(Error::usage(fault))
    }
}
