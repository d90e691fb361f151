//! The positions and faces of a `geometry`.

use super::document::{Document, Source, input, require_input};
use super::material::{Bindings, Materials, or_warn};
use crate::base::error::Result;
use crate::mesh::read::faces::{Corner, Faces, Look, rgb};
use crate::mesh::read::scene::Prototype;
use crate::mesh::read::text::number;
use crate::mesh::read::xml_tree::Node;

/// `None` for curves, which have no surface.
fn mesh(geometry: Node<'_>) -> Result<Option<Node<'_>>> {
    if let Some(brep) = geometry.child("brep") {
        return Err(brep.error("curved surfaces are not read; export the model as triangles"));
    }
    Ok(geometry.child("mesh").or(geometry.child("convex_mesh")))
}

pub fn positions(document: &Document, geometry: Node) -> Result<Vec<[f64; 3]>> {
    let Some(vertices) = mesh(geometry)?.and_then(|mesh| mesh.child("vertices")) else {
        return Ok(Vec::new());
    };
    let source = document.source(require_input(vertices, "POSITION")?, 3)?;
    geometry.reading().collect(source.iter())
}

pub fn faces<'a>(
    document: &Document<'a>,
    geometry: Node<'a>,
    positions: Vec<[f64; 3]>,
    mut painter: Option<(&mut Materials<'a>, &Bindings)>,
) -> Result<Prototype> {
    let mut faces = Faces::new(positions, geometry.reading());
    let Some(mesh) = mesh(geometry)? else { return Ok(faces.shape) };
    for element in mesh.children() {
        if !matches!(
            element.name(),
            "triangles" | "polylist" | "polygons" | "trifans" | "tristrips"
        ) || element.child("p").or(element.child("ph")).is_none()
        {
            continue;
        }
        let mut primitive = Primitive::open(element)?;
        if let Some((materials, bindings)) = &mut painter {
            let (look, set) = materials.look(document, bindings, element);
            primitive.dress(document, mesh, look, set);
        }
        primitive.read(&mut faces)?;
    }
    Ok(faces.shape)
}

/// A list of faces of one kind. Each corner is `stride` indices, one for each input.
struct Primitive<'a> {
    element: Node<'a>,
    stride: usize,
    vertex_offset: usize,
    look: Look,
    colors: Option<(Source, usize)>,
    uvs: Option<(Source, usize)>,
}

impl<'a> Primitive<'a> {
    fn open(element: Node<'a>) -> Result<Self> {
        let mut stride = 1;
        for input in element.all("input") {
            stride = stride.max(input.count_or("offset", 0)?.saturating_add(1));
        }
        let vertex_offset = require_input(element, "VERTEX")?.count_or("offset", 0)?;
        Ok(Self { element, stride, vertex_offset, look: Look::default(), colors: None, uvs: None })
    }

    /// `set` is that of the texture coordinates which the material asks for.
    fn dress(&mut self, document: &Document, mesh: Node, look: Look, set: Option<&str>) {
        let open = |semantic, set: Option<&str>, width| {
            let is_asked = |input: &Node| {
                input.has("semantic", semantic) && set.is_some_and(|set| input.has("set", set))
            };
            let own = self.element.all("input").find(is_asked).or(input(self.element, semantic));
            let (input, offset) = match own {
                Some(own) => (own, own.count_or("offset", 0).ok()?),
                None => (input(mesh.child("vertices")?, semantic)?, self.vertex_offset),
            };
            Some((or_warn(document.source(input, width), mesh)?, offset))
        };
        let uvs = (look.texture.is_some() || look.stencil.is_some())
            .then(|| open("TEXCOORD", set, 2))
            .flatten();
        // Exporters fill the colours that they do not use with one value.
        let colors = open("COLOR", None, 3).filter(|(colors, _)| {
            look.color.is_none() || colors.iter::<3>().any(|color| Some(color) != colors.get(0))
        });
        (self.look, self.colors, self.uvs) = (look, colors, uvs);
    }

    /// Adds those in the text of `list`.
    fn add_corners(&self, list: Node, corners: &mut Vec<Corner>) -> Result<()> {
        // Some exporters write -1 for a corner that has no texture coordinates.
        let indices = list.words("a whole number", |word| {
            number::integer(word).map(|index| u32::try_from(index).unwrap_or(u32::MAX))
        })?;
        if !indices.len().is_multiple_of(self.stride) {
            let (count, stride) = (indices.len(), self.stride);
            return Err(list.error(format!("{count} indices do not make corners of {stride} each")));
        }
        list.reading().make_room(corners, indices.len() / self.stride)?;
        corners.extend(indices.chunks_exact(self.stride).map(|own| Corner {
            vertex: own[self.vertex_offset],
            color: self.colors.as_ref().and_then(|(all, at)| all.get(own[*at] as usize)).map(rgb),
            uv: self.uvs.as_ref().and_then(|(all, at)| all.get(own[*at] as usize)),
        }));
        list.reading().free(indices);
        Ok(())
    }

    fn read(&self, faces: &mut Faces) -> Result<()> {
        let (element, look, reading) = (self.element, self.look, self.element.reading());
        let mut corners = Vec::new();
        if matches!(element.name(), "triangles" | "polylist") {
            element.all("p").try_for_each(|list| self.add_corners(list, &mut corners))?;
            let sizes = match element.child("vcount") {
                Some(sizes) if element.name() == "polylist" => sizes.indices()?,
                _ => reading.collect(std::iter::repeat_n(3, corners.len().div_ceil(3)))?,
            };
            let needed: u64 = sizes.iter().map(|&size| u64::from(size)).sum();
            if needed != corners.len() as u64 {
                let count = corners.len();
                return Err(element.error(format!("it has {count} corners, and needs {needed}")));
            }
            let mut rest = &corners[..];
            for &size in &sizes {
                let own;
                (own, rest) = rest.split_at(size as usize);
                faces.push(own, look).map_err(|cause| element.error(cause))?;
            }
            reading.free(sizes);
            reading.free(corners);
            return Ok(());
        }
        for list in element.children().filter(|child| matches!(child.name(), "p" | "ph")) {
            corners.clear();
            let outline = if list.name() == "ph" { list.require_child("p")? } else { list };
            self.add_corners(outline, &mut corners)?;
            let mut hole_starts = Vec::new();
            for hole in list.all("h") {
                let start = corners.len();
                self.add_corners(hole, &mut corners)?;
                hole_starts.extend((0 < start && start < corners.len()).then_some(start as u32));
            }
            let mut steps = corners.windows(3).enumerate();
            let pushed = match element.name() {
                "trifans" => {
                    steps.try_for_each(|(_, c)| faces.push(&[corners[0], c[1], c[2]], look))
                }
                "tristrips" => steps.try_for_each(|(step, three)| {
                    let [a, b, c] = [step % 2, 1 - step % 2, 2].map(|at| three[at]);
                    // Triangles with a repeated corner only stitch strips together.
                    let stitches =
                        a.vertex == b.vertex || b.vertex == c.vertex || c.vertex == a.vertex;
                    if stitches { Ok(()) } else { faces.push(&[a, b, c], look) }
                }),
                _ => faces.push_with_holes(&corners, &hole_starts, look),
            };
            pushed.map_err(|cause| list.error(cause))?;
        }
        reading.free(corners);
        Ok(())
    }
}
