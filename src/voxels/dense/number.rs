//! The types of an array's elements.

/// How a number is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Type {
    pub(crate) class: Class,
    pub(crate) bytes: usize,
    pub(crate) is_big_endian: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Unsigned,
    Signed,
    Float,
}

/// What [`Voxels::from_dense`](crate::Voxels::from_dense) takes: `bool`, integers of 8 to 64 bits,
/// `f32` and `f64`.
pub trait Number: sealed::Number {}

pub(super) mod sealed {
    pub trait Number: bytemuck::NoUninit {
        const TYPE: super::Type;
    }
}

macro_rules! numbers {
    ($($class:ident: $($type:ty),+;)+) => {$($(
        impl Number for $type {}
        impl sealed::Number for $type {
            const TYPE: Type = Type::new(Class::$class, size_of::<$type>(), cfg!(target_endian = "big"));
        }
    )+)+};
}
numbers! {
    Unsigned: bool, u8, u16, u32, u64;
    Signed: i8, i16, i32, i64;
    Float: f32, f64;
}

impl Type {
    pub(crate) const fn new(class: Class, bytes: usize, is_big_endian: bool) -> Self {
        Self { class, bytes, is_big_endian }
    }

    /// Of the element that `bytes` start with.
    #[inline]
    pub(crate) fn value(self, bytes: &[u8]) -> f64 {
        let (bytes, append) = (bytes[..self.bytes].iter(), |bits, &b| bits << 8 | u64::from(b));
        let bits = if self.is_big_endian { bytes.fold(0, append) } else { bytes.rfold(0, append) };
        let unused_bits = 64 - 8 * self.bytes;
        match (self.class, self.bytes) {
            (Class::Unsigned, _) => bits as f64,
            (Class::Signed, _) => ((bits << unused_bits) as i64 >> unused_bits) as f64,
            (Class::Float, 2) => half::f16::from_bits(bits as u16).into(),
            (Class::Float, 4) => f32::from_bits(bits as u32).into(),
            (Class::Float, _) => f64::from_bits(bits),
        }
    }
}

/// Each stretch of equal elements of some size, as one of them and their number. So few need decoding.
pub(crate) fn runs(mut bytes: &[u8], size_bytes: usize) -> impl Iterator<Item = (&[u8], u64)> {
    std::iter::from_fn(move || {
        let count = 1 + common_start(bytes, bytes.get(size_bytes..)?) / size_bytes;
        Some((&bytes.split_off(..count * size_bytes)?[..size_bytes], count as u64))
    })
}

/// How many bytes at the start of two slices are equal.
#[inline]
fn common_start(a: &[u8], b: &[u8]) -> usize {
    let mut same = 0;
    for (&a, &b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        match u64::from_le_bytes(a) ^ u64::from_le_bytes(b) {
            0 => same += 8,
            other => return same + other.trailing_zeros() as usize / 8,
        }
    }
    same + a[same..].iter().zip(&b[same..]).take_while(|(a, b)| a == b).count()
}
