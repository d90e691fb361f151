//! The integer types that exact tests are written over.

use std::ops::Shr;

use num_integer::Integer;
use num_traits::{FromPrimitive, Signed, ToPrimitive};

use crate::base::simd::three;

/// An integer wide enough for the triangle at hand.
pub(crate) trait Int:
    Clone + Integer + Signed + From<i32> + FromPrimitive + ToPrimitive + Shr<u32, Output = Self>
{
    /// The value, clamped to `-limit..=limit`.
    #[inline(always)]
    fn within(&self, limit: i32) -> i32 {
        self.clone().clamp((-limit).into(), limit.into()).to_i32().unwrap_or(0)
    }

    /// The corners of a near triangle.
    #[inline(always)]
    fn from_near(corners: [[i32; 3]; 3]) -> [[Self; 3]; 3] {
        three(|corner| three(|axis| corners[corner][axis].into()))
    }

    /// The corners of a far triangle, which must fit.
    fn from_far(corners: &[[f64; 3]; 3]) -> [[Self; 3]; 3] {
        corners.map(|corner| corner.map(|c| Self::from_f64(c).unwrap_or_else(Self::zero)))
    }
}

impl Int for i32 {}
impl Int for i64 {}
impl Int for i128 {}
impl Int for num_bigint::BigInt {}
