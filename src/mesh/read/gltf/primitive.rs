//! The triangles of one primitive.

use std::ops::RangeInclusive;

use super::accessor::Accessor;
use super::document::Document;
use super::json::Json;
use crate::base::error::Result;
use crate::mesh::read::draco::Decoded;
use crate::mesh::read::scene::Size;

#[derive(Clone, Copy, PartialEq)]
enum Topology {
    List,
    Strip,
    Fan,
}

pub struct Primitive<'d, 'a> {
    pub json: Json<'a>,
    pub positions: Accessor<'d>,
    indices: Option<Accessor<'d>>,
    topology: Topology,
    draco: Option<&'d Decoded>,
}

/// Triangles, whose corners are indices into `vertices`, which are indices into the accessors.
pub struct Faces {
    pub vertices: Vec<u32>,
    pub triangles: Vec<[u32; 3]>,
}

impl<'d, 'a> Primitive<'d, 'a> {
    /// `None` for points, lines and a primitive without positions, which have no surface.
    pub fn open(document: &'d Document<'a>, json: Json<'a>) -> Result<Option<Self>> {
        let topology = match json.get("mode").whole_or(4)? {
            0..=3 => return Ok(None),
            4 => Topology::List,
            5 => Topology::Strip,
            6 => Topology::Fan,
            other => return Err(json.get("mode").error(format!("{other} is not a mode of glTF"))),
        };
        let Some(positions) = json.get("attributes").object()?.get("POSITION").present() else {
            document.reading.warn(format!("{}: skipped, because it has no positions", json.path));
            return Ok(None);
        };
        // Draco data may have plain data to fall back on, which needs no decoding.
        let is_missing = |reference: &Json<'a>| {
            let accessor = document.lookup("accessors", reference);
            accessor.is_ok_and(|accessor| !accessor.get("bufferView").exists())
        };
        if let Some(extension) = json.extension(super::DRACO).present()
            && (is_missing(&positions) || is_missing(&json.get("indices")))
        {
            let draco = document.draco(&extension.get("bufferView"))?;
            let positions = decoded(document, &json, draco, "POSITION", 3..=3)?;
            let indices = Some(Accessor::decoded(extension, &draco.corners, 1..=1)?);
            // Draco gives a list, whatever the mode was before.
            let (topology, draco) = (Topology::List, Some(draco));
            return Ok(Some(Self { json, positions, indices, topology, draco }));
        }
        // Zeros in place of missing data would be a silent misread.
        let stored = |reference: &Json<'a>, width| {
            let accessor = Accessor::leading(document, reference, width)?;
            if !accessor.has_data() && accessor.count > 0 {
                return Err(accessor.json.error("it has no buffer view, and so no data"));
            }
            Ok(accessor)
        };
        let positions = stored(&positions, 3)?;
        let indices = json.get("indices").present();
        let indices = indices.map(|indices| stored(&indices, 1)?.require_unsigned()).transpose()?;
        let primitive = Self { json, positions, indices, topology, draco: None };
        let corners = primitive.corner_count();
        if topology == Topology::List && !corners.is_multiple_of(3) {
            return Err(primitive
                .json
                .error(format!("{corners} corners do not make whole triangles")));
        }
        Ok(Some(primitive))
    }

    /// Opens an attribute such as `COLOR_0`, with a value for each vertex.
    pub fn attribute<'s>(
        &'s self,
        document: &'s Document<'a>,
        name: &str,
        widths: RangeInclusive<usize>,
    ) -> Result<Accessor<'s>> {
        match self.draco {
            Some(draco) if draco_id(&self.json, name).exists() => {
                decoded(document, &self.json, draco, name, widths)
            }
            _ => {
                let reference = self.json.get("attributes").get(name);
                Accessor::matching(document, &reference, widths, self.positions.count)
            }
        }
    }

    fn corner_count(&self) -> usize {
        self.indices.as_ref().unwrap_or(&self.positions).count
    }

    pub fn size(&self) -> Size {
        let corners = self.corner_count() as u64;
        let triangles = match self.topology {
            Topology::List => corners / 3,
            Topology::Strip | Topology::Fan => corners.saturating_sub(2),
        };
        Size { instances: 1, vertices: corners.min(self.positions.count as u64), triangles }
    }

    /// The most that [`faces`](Self::faces) holds, with a colour and coordinates for each vertex.
    pub fn work_bytes(&self) -> usize {
        let Size { vertices, triangles, .. } = self.size();
        4 * self.corner_count() + 12 * triangles as usize + 16 * vertices as usize
    }

    /// The size must have been checked.
    pub fn faces(&self) -> Result<Faces> {
        let mut corners = self.corners()?;
        let vertices = if corners.len() < self.positions.count {
            // Primitives often share one large accessor. Each takes only what it uses.
            let mut used = corners.clone();
            used.sort_unstable();
            used.dedup();
            corners
                .iter_mut()
                .for_each(|corner| *corner = used.partition_point(|at| at < corner) as u32);
            used
        } else {
            (0..self.positions.count as u32).collect()
        };
        let triangles = match self.topology {
            Topology::List => corners.as_chunks().0.to_vec(),
            Topology::Strip => {
                let steps =
                    corners.windows(3).map(|three| [three[0], three[1], three[2]]).enumerate();
                let turned = steps
                    .map(|(step, [a, b, c])| if step % 2 == 0 { [a, b, c] } else { [a, c, b] });
                // Triangles with a repeated corner only stitch strips together.
                turned.filter(|[a, b, c]| a != b && b != c && c != a).collect()
            }
            Topology::Fan => {
                corners.windows(2).skip(1).map(|edge| [corners[0], edge[0], edge[1]]).collect()
            }
        };
        Ok(Faces { vertices, triangles })
    }

    fn corners(&self) -> Result<Vec<u32>> {
        let count = self.positions.count;
        let Some(indices) = &self.indices else {
            return Ok((0..count as u32).collect());
        };
        let corners: Vec<_> = (0..indices.count).map(|at| indices.get::<1>(at)[0] as u32).collect();
        match corners.iter().position(|&index| index as usize >= count) {
            Some(at) => Err(indices.json.error(format!(
                "element {at} is the vertex index {}, which is out of range: {} has {count} vertices",
                corners[at], self.json.path
            ))),
            None => Ok(corners),
        }
    }
}

fn draco_id<'a>(primitive: &Json<'a>, name: &str) -> Json<'a> {
    primitive.extension(super::DRACO).get("attributes").get(name)
}

fn decoded<'d, 'a: 'd>(
    document: &Document<'a>,
    primitive: &Json<'a>,
    draco: &'d Decoded,
    name: &str,
    widths: RangeInclusive<usize>,
) -> Result<Accessor<'d>> {
    let id = draco_id(primitive, name);
    let values = draco.by_id(id.whole()?);
    let values = values.ok_or_else(|| id.error("the Draco data has no such attribute"))?;
    let accessor = document.lookup("accessors", &primitive.get("attributes").get(name))?;
    Accessor::decoded(accessor, values, widths)
}
