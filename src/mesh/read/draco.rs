//! Draco meshes, as .drc files and inside glTF.

use std::panic::catch_unwind;

use draco_core::{
    DataType, DecodeLimits, DecoderBuffer, ErrorKind, GeometryAttributeType, MeshDecoder,
    PointAttribute, PointIndex,
};

use super::allowance::{self, Allowance};
use super::colors::RawColors;
use super::fault::quote_name;
use super::reading::Reading;
use super::scalar::{ByteOrder, Scalar};
use super::{Request, section};
use crate::base::error::{Error, Result};
use crate::mesh::Mesh;

pub(super) const MAGIC: &[u8] = b"DRACO";

/// After the magic and the version. It is 0 for a point cloud.
const GEOMETRY_TYPE_OFFSET: usize = 7;

/// What the decoder holds for a face while it works: corners, their opposites and its traversal.
const WORK_BYTES_PER_FACE: u64 = 64;

/// For the memory limit: the same with the decoded faces and positions, and how often the decoder holds
/// the values of attributes.
const PEAK_BYTES_PER_FACE: u64 = 100;
const COPIES_OF_VALUES: u64 = 3;

/// Little-endian numbers, `width` to an element.
pub(super) struct Values {
    pub scalar: Scalar,
    pub width: usize,
    pub bytes: Vec<u8>,
}

impl Values {
    /// The first three numbers of each element, if there are so many.
    fn triples(&self) -> Option<impl ExactSizeIterator<Item = [f64; 3]>> {
        let size = self.scalar.size_bytes();
        let triple = move |element: &[u8]| {
            [0, 1, 2].map(|at| self.scalar.real(&element[at * size..], ByteOrder::Little))
        };
        (self.width >= 3).then(|| self.bytes.chunks_exact(size * self.width).map(triple))
    }
}

pub(super) struct Decoded {
    /// Three indices of points for each triangle.
    pub corners: Values,
    /// With their ids, and an element for each point.
    attributes: Vec<(u32, GeometryAttributeType, Values)>,
}

impl Decoded {
    /// `place` says where the data is, for messages.
    pub fn new(
        bytes: &[u8],
        place: &str,
        allowance: &Allowance,
        reading: &Reading,
    ) -> Result<Self> {
        let damaged = |cause: &str| {
            let cause = quote_name(cause);
            Error::input(format!("{place}: the Draco data is truncated or damaged: {cause}"))
        };
        if bytes.starts_with(MAGIC) && bytes.get(GEOMETRY_TYPE_OFFSET) == Some(&0) {
            return Err(Error::input(format!(
                "{place}: the Draco data has no faces; \
                 a point cloud needs a surface reconstructed first"
            )));
        }
        let (left_bytes, room_bytes) = (allowance.left_bytes(), reading.room_bytes());
        let most = [left_bytes / WORK_BYTES_PER_FACE, left_bytes];
        let fitting = [room_bytes / PEAK_BYTES_PER_FACE, room_bytes / COPIES_OF_VALUES];
        let limits = DecodeLimits::default()
            .with_max_faces(most[0].min(fitting[0]))
            .with_max_decoded_bytes(most[1].min(fitting[1]));
        // The decoder is young, and a damaged file must not take the caller down with it.
        let decoded = reading.outwait(bytes, move |bytes| {
            catch_unwind(move || {
                let mut mesh = draco_core::Mesh::new();
                let mut buffer = DecoderBuffer::new(bytes).with_limits(limits);
                MeshDecoder::new().decode(&mut buffer, &mut mesh).map(|()| mesh)
            })
        })?;
        let mesh =
            decoded.map_err(|_| damaged("the decoder gave up"))?.map_err(|cause| {
                match cause.kind() {
                    ErrorKind::LimitExceeded if fitting[0] < most[0] => reading.refuse(),
                    ErrorKind::LimitExceeded => allowance::exceeded(place),
                    _ => damaged(cause.message()),
                }
            })?;

        allowance.spend(size_of_val(mesh.faces()) as u64, place)?;
        let stored =
            (0..mesh.num_attributes()).map(|index| mesh.attribute(index).buffer().data().len());
        let decoded_bytes = size_of_val(mesh.faces()) + stored.sum::<usize>();
        reading.take_allocated(decoded_bytes)?;
        let corners = mesh.faces().as_flattened().iter().map(|point| point.0.to_le_bytes());
        let corners = Values {
            scalar: Scalar::U32,
            width: 1,
            bytes: reading.collect(corners)?.into_flattened(),
        };
        let mut attributes = Vec::new();
        for attribute in (0..mesh.num_attributes()).map(|index| mesh.attribute(index)) {
            let width = usize::from(attribute.num_components());
            let Some(scalar) = scalar(attribute.data_type()).filter(|_| width > 0) else {
                continue;
            };
            let element_bytes = width * scalar.size_bytes();
            allowance
                .spend((mesh.num_points() as u64).saturating_mul(element_bytes as u64), place)?;
            reading.take(mesh.num_points() * element_bytes)?;
            let bytes = by_point(attribute, mesh.num_points(), element_bytes)
                .ok_or_else(|| damaged("a point has no value"))?;
            let values = Values { scalar, width, bytes };
            attributes.push((attribute.unique_id(), attribute.attribute_type(), values));
        }
        reading.release(decoded_bytes);
        Ok(Self { corners, attributes })
    }

    pub fn by_id(&self, id: u64) -> Option<&Values> {
        self.attributes.iter().find(|entry| u64::from(entry.0) == id).map(|entry| &entry.2)
    }

    fn by_kind(&self, kind: GeometryAttributeType) -> Option<&Values> {
        self.attributes.iter().find(|entry| entry.1 == kind).map(|entry| &entry.2)
    }
}

fn scalar(data_type: DataType) -> Option<Scalar> {
    Some(match data_type {
        DataType::Int8 => Scalar::I8,
        DataType::Uint8 => Scalar::U8,
        DataType::Int16 => Scalar::I16,
        DataType::Uint16 => Scalar::U16,
        DataType::Int32 => Scalar::I32,
        DataType::Uint32 => Scalar::U32,
        DataType::Int64 => Scalar::I64,
        DataType::Uint64 => Scalar::U64,
        DataType::Float32 => Scalar::F32,
        DataType::Float64 => Scalar::F64,
        _ => return None,
    })
}

/// Points that differ only in other attributes share a stored value.
fn by_point(attribute: &PointAttribute, points: usize, element_bytes: usize) -> Option<Vec<u8>> {
    let (stored, stride) =
        (attribute.buffer().data(), usize::try_from(attribute.byte_stride()).ok()?);
    let mut bytes = Vec::with_capacity(points * element_bytes);
    for point in 0..u32::try_from(points).ok()? {
        let start = (attribute.mapped_index(PointIndex(point)).0 as usize).checked_mul(stride)?;
        bytes.extend_from_slice(stored.get(start..)?.get(..element_bytes)?);
    }
    Some(bytes)
}

pub(super) fn read(bytes: &[u8], Request { colors, reading, .. }: Request) -> Result<Mesh> {
    let decoded = Decoded::new(bytes, "byte 0", &Allowance::default(), reading)?;
    let positions = decoded.by_kind(GeometryAttributeType::Position).and_then(Values::triples);
    let positions = positions.ok_or_else(|| Error::input("the Draco data has no positions"))?;
    let corners = decoded.corners.bytes.as_chunks().0.as_chunks::<3>().0;
    let triangles =
        reading.collect(corners.iter().map(|triangle| triangle.map(u32::from_le_bytes)))?;
    let mesh = section::mesh(reading.collect(positions)?, triangles, reading)?;

    let values = decoded.by_kind(GeometryAttributeType::Color);
    reading.see_colors(values.is_some());
    let Some((values, triples)) =
        values.filter(|_| colors).and_then(|own| Some((own, own.triples()?)))
    else {
        return Ok(mesh);
    };
    // Bytes have a known scale. That of other types is judged from all their values.
    let scale = if values.scalar == Scalar::U8 { 255.0 } else { 1.0 };
    let vertices = reading.collect(triples.map(|rgb| rgb.map(|v| v as f32 / scale)))?;
    RawColors { vertices, triangles: Vec::new() }.apply(mesh, reading)
}
