//! The number types of PLY and VTK.

use half::f16;

#[derive(Clone, Copy, PartialEq)]
pub enum ByteOrder {
    Little,
    Big,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F16,
    F32,
    F64,
}

impl Scalar {
    /// By PLY's names. The 64-bit integers and `float16` are not standard, but files written from NumPy have them.
    pub fn named(name: &[u8]) -> Option<Self> {
        Some(match name.to_ascii_lowercase().as_slice() {
            b"char" | b"int8" => Self::I8,
            b"uchar" | b"uint8" => Self::U8,
            b"short" | b"int16" => Self::I16,
            b"ushort" | b"uint16" => Self::U16,
            b"int" | b"int32" => Self::I32,
            b"uint" | b"uint32" => Self::U32,
            b"int64" => Self::I64,
            b"uint64" => Self::U64,
            b"half" | b"float16" => Self::F16,
            b"float" | b"float32" => Self::F32,
            b"double" | b"float64" => Self::F64,
            _ => return None,
        })
    }

    #[inline]
    pub fn size_bytes(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 | Self::F16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }

    /// What -1 becomes when stored in this type.
    pub fn minus_one(self) -> i64 {
        match self {
            Self::U8 => u8::MAX.into(),
            Self::U16 => u16::MAX.into(),
            Self::U32 => u32::MAX.into(),
            _ => -1,
        }
    }

    /// The value at the start of `bytes`, which must be long enough.
    #[inline(always)]
    pub fn real(self, bytes: &[u8], order: ByteOrder) -> f64 {
        match self {
            Self::F32 => f32::from_le_bytes(little(bytes, order)).into(),
            Self::F64 => f64::from_le_bytes(little(bytes, order)),
            Self::F16 => f16::from_le_bytes(little(bytes, order)).into(),
            Self::U64 => u64::from_le_bytes(little(bytes, order)) as f64,
            _ => self.integer(bytes, order).unwrap_or_default() as f64,
        }
    }

    /// Like [`real`](Self::real); `None` for a float that is not a whole number.
    #[inline(always)]
    pub fn integer(self, bytes: &[u8], order: ByteOrder) -> Option<i64> {
        let whole = |value: f64| (value.fract() == 0.0).then_some(value as i64);
        Some(match self {
            Self::I8 => (bytes[0] as i8).into(),
            Self::U8 => bytes[0].into(),
            Self::I16 => i16::from_le_bytes(little(bytes, order)).into(),
            Self::U16 => u16::from_le_bytes(little(bytes, order)).into(),
            Self::I32 => i32::from_le_bytes(little(bytes, order)).into(),
            Self::U32 => u32::from_le_bytes(little(bytes, order)).into(),
            Self::I64 | Self::U64 => i64::from_le_bytes(little(bytes, order)),
            Self::F16 => whole(f16::from_le_bytes(little(bytes, order)).into())?,
            Self::F32 => whole(f32::from_le_bytes(little(bytes, order)).into())?,
            Self::F64 => whole(f64::from_le_bytes(little(bytes, order)))?,
        })
    }
}

/// The first `N` bytes, least significant first.
#[inline(always)]
fn little<const N: usize>(bytes: &[u8], order: ByteOrder) -> [u8; N] {
    let mut value = [0; N];
    value.copy_from_slice(&bytes[..N]);
    if order == ByteOrder::Big {
        value.reverse();
    }
    value
}
