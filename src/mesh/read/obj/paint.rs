//! The colours of an OBJ file: textures, else vertex colours, else material colours.
//!
//! This is a second pass over text whose geometry has been read and checked, so that reading
//! without colours pays nothing.

use super::mtl::{Library, Material, rest_as_name};
use super::read_corner;
use super::statement::Statement;
use crate::mesh::Mesh;
use crate::mesh::appearance::{Mapping, NEUTRAL, Paint, Rgb, WHITE};
use crate::mesh::polygon::Triangulator;
use crate::mesh::read::Request;
use crate::mesh::read::colors::{self, Painting, RawColor};
use crate::mesh::read::fault::Parsed;
use crate::mesh::read::reading::Reading;
use crate::mesh::read::text::{Cursor, number};
use crate::mesh::read::textures::LACKS_UVS;

/// For a corner that has no texture coordinates.
const NO_UV: u32 = u32::MAX;

/// What the file says about colours. Faces may refer to things that come later.
#[derive(Default)]
struct Survey {
    vertex_colors: Vec<RawColor>,
    uvs: Vec<Option<[f64; 2]>>,
    /// Indices into `uvs` for each triangle of the mesh.
    triangle_uvs: Vec<[u32; 3]>,
    /// Each `usemtl`, with the first triangle that follows it.
    runs: Vec<(usize, String)>,
}

pub fn paint(text: &[u8], mesh: Mesh, request: Request) -> Parsed<Mesh> {
    let (mut library, reading) = (Library::new(request), request.reading);
    let survey = survey(text, &mesh, &mut library, reading)?;
    reading.take(size_of::<Option<Rgb>>() * survey.vertex_colors.len())?;
    let vertex_colors = colors::to_bytes(&survey.vertex_colors);
    // Exporters fill vertex colours that they do not use with one colour.
    let material_first = vertex_colors.windows(2).all(|pair| pair[0] == pair[1]);
    let mut runs = survey.runs.iter().peekable();
    let mut material = Material::default();
    let mut painting = Painting::new(mesh.triangles().len(), reading)?;
    let (mut has_colors, mut lacks_uvs) = (false, false);
    for (index, (triangle, uvs)) in mesh.triangles().iter().zip(&survey.triangle_uvs).enumerate() {
        if let Some((_, name)) = std::iter::from_fn(|| runs.next_if(|run| run.0 == index)).last() {
            material = library.material(name);
        }
        let uvs = uvs.map(|at| survey.uvs.get(at as usize).copied().flatten());
        let uvs = uvs[0].zip(uvs[1]).zip(uvs[2]).map(|((a, b), c)| [a, b, c]);
        let cutout = material
            .stencil
            .zip(uvs)
            .map(|((stencil, placement), uvs)| stencil.at(uvs.map(|uv| placement.apply(uv))));
        if let (Some((texture, placement)), Some(uvs)) = (material.texture, uvs) {
            // Exporters write a default `Kd` beside a texture, so it does not tint it.
            let mapping = Some(Mapping { texture, uvs: uvs.map(|uv| placement.apply(uv)) });
            painting.push(Paint { corners: [WHITE; 3], mapping, cutout })?;
            has_colors = true;
            continue;
        }
        lacks_uvs |= uvs.is_none() && (material.texture.is_some() || material.stencil.is_some());
        let corners: [Option<Rgb>; 3] = triangle.map(|corner| {
            let own = vertex_colors.get(corner as usize).copied().flatten();
            if material_first { material.color.or(own) } else { own.or(material.color) }
        });
        has_colors |= cutout.is_some() || corners.iter().any(Option::is_some);
        painting.push(Paint {
            cutout,
            ..Paint::plain(corners.map(|color| color.unwrap_or(NEUTRAL)))
        })?;
    }
    if lacks_uvs {
        reading.warn(LACKS_UVS);
    }
    library.textures.complete(&mut painting.appearance);
    Ok(if has_colors { mesh.with_appearance(painting.appearance) } else { mesh })
}

fn survey(text: &[u8], mesh: &Mesh, library: &mut Library, reading: &Reading) -> Parsed<Survey> {
    let mut survey = Survey::default();
    reading.make_room(&mut survey.triangle_uvs, mesh.triangles().len())?;
    let mut cursor = Cursor::new(text, 0..text.len());
    let mut triangulator = Triangulator::default();
    let (mut corners, mut uvs, mut fan, mut values) = (vec![], vec![], vec![], vec![]);
    let mut seen_vertices = 0;
    while cursor.next_content() {
        reading.proceed()?;
        let keyword = cursor.word();
        match Statement::of(keyword) {
            Statement::Vertex => {
                values.clear();
                while cursor.more_on_line() {
                    values.push(cursor.real()? as f32);
                }
                if let [_, _, _, r, g, b] | [_, _, _, r, g, b, _] = *values {
                    let left = mesh.vertices().len() - survey.vertex_colors.len();
                    reading.make_room(&mut survey.vertex_colors, left)?;
                    colors::append_at(&mut survey.vertex_colors, seen_vertices, &[[r, g, b]]);
                }
                seen_vertices += 1;
            }
            Statement::Face => {
                corners.clear();
                uvs.clear();
                while cursor.more_on_line() {
                    let start = cursor.offset();
                    corners.push(read_corner(&mut cursor, seen_vertices, mesh.vertices().len())?);
                    uvs.push(
                        uv_index(&text[start..cursor.offset()], survey.uvs.len()).unwrap_or(NO_UV),
                    );
                }
                let first = survey.triangle_uvs.len();
                survey.triangle_uvs.extend(as_fan(&uvs));
                fan.clear();
                fan.extend(as_fan(&corners));
                if fan.len() > 1 && triangulator.plan(&fan, mesh.vertices()) {
                    triangulator.rearrange(&mut survey.triangle_uvs[first..]);
                }
            }
            _ if keyword.eq_ignore_ascii_case(b"vt") => {
                reading.push(&mut survey.uvs, read_uv(&mut cursor))?
            }
            _ if keyword.eq_ignore_ascii_case(b"usemtl") => {
                reading.push(
                    &mut survey.runs,
                    (survey.triangle_uvs.len(), rest_as_name(&mut cursor)),
                )?;
            }
            _ if keyword.eq_ignore_ascii_case(b"mtllib") => {
                library.load(&rest_as_name(&mut cursor))
            }
            _ => {}
        }
        cursor.skip_line();
    }
    Ok(survey)
}

fn as_fan(corners: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    corners.windows(2).skip(1).map(|edge| [corners[0], edge[0], edge[1]])
}

fn read_uv(cursor: &mut Cursor) -> Option<[f64; 2]> {
    Some([cursor.real().ok()?, if cursor.more_on_line() { cursor.real().ok()? } else { 0.0 }])
}

/// The `t` of `v/t` or `v/t/n`, on a line that follows `seen` texture coordinates.
fn uv_index(corner: &[u8], seen: usize) -> Option<u32> {
    let written = number::integer(corner.split(|&byte| byte == b'/').nth(1)?)?;
    u32::try_from(if written < 0 { seen as i64 + written } else { written - 1 }).ok()
}
