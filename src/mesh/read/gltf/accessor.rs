//! Typed arrays in buffers.
//!
//! Elements are decoded on demand. Opening an accessor allocates nothing for its count, and many
//! primitives can each use a few elements of a large one.

use std::ops::RangeInclusive;

use super::document::{Document, slice};
use super::json::Json;
use crate::base::error::Result;
use crate::mesh::read::draco::Values;
use crate::mesh::read::scalar::Scalar;

/// How many elements of an accessor may be zeros that the file does not hold, where nothing else
/// bounds its count.
const MAX_IMPLIED_ZEROS: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq)]
enum Component {
    I8,
    U8,
    I16,
    U16,
    U32,
    F32,
}

impl Component {
    fn parse(code: &Json) -> Result<Self> {
        Ok(match code.whole()? {
            5120 => Self::I8,
            5121 => Self::U8,
            5122 => Self::I16,
            5123 => Self::U16,
            5125 => Self::U32,
            5126 => Self::F32,
            other => return Err(code.error(format!("{other} is not a component type of glTF 2.0"))),
        })
    }

    fn size_bytes(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::U32 | Self::F32 => 4,
        }
    }

    /// The largest value of an integer type, which stands for 1 when normalized.
    fn largest(self) -> Option<f64> {
        match self {
            Self::I8 => Some(i8::MAX.into()),
            Self::U8 => Some(u8::MAX.into()),
            Self::I16 => Some(i16::MAX.into()),
            Self::U16 => Some(u16::MAX.into()),
            Self::U32 => Some(u32::MAX.into()),
            Self::F32 => None,
        }
    }

    fn is_unsigned(self) -> bool {
        matches!(self, Self::U8 | Self::U16 | Self::U32)
    }

    /// The value at `index` among those that fill `bytes`.
    #[inline(always)]
    fn read(self, bytes: &[u8], index: usize) -> f64 {
        match self {
            Self::I8 => (bytes[index] as i8).into(),
            Self::U8 => bytes[index].into(),
            Self::I16 => i16::from_le_bytes(bytes.as_chunks().0[index]).into(),
            Self::U16 => u16::from_le_bytes(bytes.as_chunks().0[index]).into(),
            Self::U32 => u32::from_le_bytes(bytes.as_chunks().0[index]).into(),
            Self::F32 => f32::from_le_bytes(bytes.as_chunks().0[index]).into(),
        }
    }
}

/// Replacements for some elements.
struct Sparse<'d> {
    count: usize,
    index_type: Component,
    /// Increasing.
    indices: &'d [u8],
    values: &'d [u8],
}

impl<'d> Sparse<'d> {
    fn open<'a>(
        document: &'d Document<'a>,
        json: &Json<'a>,
        element_bytes: usize,
        elements: usize,
    ) -> Result<Self> {
        let count = json.get("count").whole()?;
        let packed = |json: &Json<'a>, size_bytes: usize| {
            window(document.view(&json.get("bufferView"))?, json, count * size_bytes as u64)
        };
        let list = json.get("indices");
        let index_type = Component::parse(&list.get("componentType"))?;
        let indices = packed(&list, index_type.size_bytes())?;
        let values = packed(&json.get("values"), element_bytes)?;
        let count = count as usize;
        let index = |at| index_type.read(indices, at);
        let is_sound = |at| index(at) < elements as f64 && (at == 0 || index(at - 1) < index(at));
        if !index_type.is_unsigned() || !(0..count).all(is_sound) {
            let cause = format!("the indices must be unsigned, increasing and below {elements}");
            return Err(list.error(cause));
        }
        Ok(Self { count, index_type, indices, values })
    }

    fn find(&self, element: usize) -> Option<usize> {
        let (mut low, mut high) = (0, self.count);
        while low < high {
            let middle = low.midpoint(high);
            match (self.index_type.read(self.indices, middle) as usize).cmp(&element) {
                std::cmp::Ordering::Equal => return Some(middle),
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        None
    }
}

/// The `length` bytes at the `byteOffset` of `json`.
fn window<'d>(view: &'d [u8], json: &Json, length: u64) -> Result<&'d [u8]> {
    let start = json.get("byteOffset").whole_or(0)?;
    slice(view, start, length).ok_or_else(|| {
        let (end, size) = (start + length, view.len());
        json.error(format!("it ends at byte {end}, but its buffer view has {size} bytes"))
    })
}

pub struct Accessor<'d> {
    pub json: Json<'d>,
    pub count: usize,
    component: Component,
    element_bytes: usize,
    /// What integers are divided by, if they are normalized.
    divisor: Option<f64>,
    /// The elements and their stride; without them, all are zero.
    dense: Option<(&'d [u8], usize)>,
    sparse: Option<Sparse<'d>>,
}

impl<'d> Accessor<'d> {
    /// Opens an accessor whose count says how much work there is, so the file must back it.
    pub fn leading<'a>(
        document: &'d Document<'a>,
        reference: &Json<'a>,
        width: usize,
    ) -> Result<Self> {
        let accessor = Self::open(document, reference, width..=width)?;
        let stored = accessor.sparse.as_ref().map_or(0, |sparse| sparse.count);
        if accessor.dense.is_none() && accessor.count > stored + MAX_IMPLIED_ZEROS {
            let count = accessor.count;
            let cause = format!("it counts {count} elements, but the file holds only {stored}");
            return Err(accessor.json.error(cause));
        }
        Ok(accessor)
    }

    /// Opens an accessor that has a value for each of `count` vertices, joints or instances.
    pub fn matching<'a>(
        document: &'d Document<'a>,
        reference: &Json<'a>,
        widths: RangeInclusive<usize>,
        count: usize,
    ) -> Result<Self> {
        let accessor = Self::open(document, reference, widths)?;
        if accessor.count < count {
            let cause = format!("its accessor has {} elements, and needs {count}", accessor.count);
            return Err(reference.error(cause));
        }
        Ok(accessor)
    }

    fn open<'a>(
        document: &'d Document<'a>,
        reference: &Json<'a>,
        widths: RangeInclusive<usize>,
    ) -> Result<Self> {
        const TYPES: [(&str, usize); 5] =
            [("SCALAR", 1), ("VEC2", 2), ("VEC3", 3), ("VEC4", 4), ("MAT4", 16)];
        /// The format's limit for vertex data.
        const MAX_STRIDE_BYTES: u64 = 252;

        let json = document.lookup("accessors", reference)?;
        let component = Component::parse(&json.get("componentType"))?;
        let (kind, allowed) = (json.get("type"), TYPES.iter().filter(|t| widths.contains(&t.1)));
        let name = kind.string()?;
        let Some(&(_, width)) = allowed.clone().find(|entry| entry.0 == name) else {
            let names = crate::base::named::list(allowed.map(|entry| entry.0));
            return Err(kind.error(format!("{} needs the type {names}", reference.path)));
        };
        let (count, element_bytes) = (json.get("count").index()?, width * component.size_bytes());
        let dense = json.get("bufferView").present().map(|reference| {
            let view = document.lookup("bufferViews", &reference)?;
            // glTF 1.0 wrote 0 for packed elements, and converters keep that.
            let stride = match view.get("byteStride").whole_or(0)? {
                0 => element_bytes as u64,
                stride if (element_bytes as u64..=MAX_STRIDE_BYTES).contains(&stride) => stride,
                stride => {
                    let cause = format!("{stride} does not suit elements of {element_bytes} bytes");
                    return Err(view.get("byteStride").error(cause));
                }
            };
            let last = (count as u64).checked_sub(1);
            let length = last.map_or(0, |last| last * stride + element_bytes as u64);
            Ok((window(document.view(&reference)?, &json, length)?, stride as usize))
        });
        let dense = dense.transpose()?;
        let sparse = json.get("sparse").present();
        let sparse =
            sparse.map(|json| Sparse::open(document, &json, element_bytes, count)).transpose()?;
        let normalized = json.get("normalized").flag_or(false)?;
        let divisor = component.largest().filter(|_| normalized);
        Ok(Self { json, count, component, element_bytes, divisor, dense, sparse })
    }

    /// For values that Draco has decoded. Their type and count are Draco's, since encoders split
    /// and merge vertices without always correcting the accessor `json`.
    pub fn decoded(
        json: Json<'d>,
        values: &'d Values,
        widths: RangeInclusive<usize>,
    ) -> Result<Self> {
        let component = match values.scalar {
            Scalar::I8 => Component::I8,
            Scalar::U8 => Component::U8,
            Scalar::I16 => Component::I16,
            Scalar::U16 => Component::U16,
            Scalar::U32 => Component::U32,
            Scalar::F32 => Component::F32,
            _ => return Err(json.error("its Draco data has a number type that glTF lacks")),
        };
        if !widths.contains(&values.width) {
            let (width, needed) = (values.width, widths.start());
            return Err(json.error(format!("its Draco data has {width} components, not {needed}")));
        }
        let element_bytes = values.width * component.size_bytes();
        let normalized = json.get("normalized").flag_or(false)?;
        Ok(Self {
            json,
            count: values.bytes.len() / element_bytes,
            component,
            element_bytes,
            divisor: component.largest().filter(|_| normalized),
            dense: Some((&values.bytes, element_bytes)),
            sparse: None,
        })
    }

    pub fn width(&self) -> usize {
        self.element_bytes / self.component.size_bytes()
    }

    pub fn has_data(&self) -> bool {
        self.dense.is_some() || self.sparse.is_some()
    }

    /// For indices and joints.
    pub fn require_unsigned(self) -> Result<Self> {
        if !self.component.is_unsigned() || self.divisor.is_some() {
            return Err(self.json.error("indices must be unsigned integers, and not normalized"));
        }
        Ok(self)
    }

    /// For colours and weights, where integers can only be fractions, whatever the file says.
    pub fn normalized(self) -> Self {
        Self { divisor: self.component.largest(), ..self }
    }

    /// The first `N` values of an element. It must exist, and be that wide.
    #[inline]
    pub fn get<const N: usize>(&self, index: usize) -> [f64; N] {
        let replaced = self.sparse.as_ref().and_then(|sparse| {
            sparse.find(index).map(|at| &sparse.values[at * self.element_bytes..])
        });
        let Some(bytes) =
            replaced.or_else(|| self.dense.map(|(bytes, stride)| &bytes[index * stride..]))
        else {
            return [0.0; N];
        };
        let values = std::array::from_fn(|at| self.component.read(bytes, at));
        self.divisor.map_or(values, |divisor| values.map(|value| (value / divisor).max(-1.0)))
    }
}
