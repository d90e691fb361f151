//! VTK surfaces.

use voxvk::{Mesh, MeshSpace, UpAxis};

use crate::mesh::samples::{
    Model, assert_past_limit, assert_reads, assert_refused, corner_colors, edit, facets,
};
use crate::mesh::scene_samples::{VTP_ENCODINGS, color_of};

#[test]
fn every_encoding_gives_the_faces_the_colours_and_the_space() {
    let mut model = Model::octahedron();
    model.faces.push(vec![0, 2, 1, 3]);
    let legacy =
        [0, 1, 2, 3].map(|kind| (model.legacy_vtk(kind % 2 == 1, kind > 1), MeshSpace::Ras));
    let xml = VTP_ENCODINGS.map(|(format, zlib)| (model.vtp(format, zlib), MeshSpace::Lps));
    for (bytes, space) in legacy.into_iter().chain(xml) {
        assert_reads("VTK", &bytes, &model);
        let mesh = Mesh::from_bytes_with_colors(&bytes).unwrap();
        assert_eq!((mesh.space(), mesh.up_axis()), (Some(space), UpAxis::Z));
        for (triangle, facet) in facets(&mesh).into_iter().enumerate() {
            assert_eq!(corner_colors(&mesh, triangle), facet.map(color_of));
        }
        assert_eq!(Mesh::parts_from_bytes(&bytes).unwrap()[0].space(), Some(space));
    }
}

fn square(dataset: &str, cells: &str) -> String {
    format!(
        "# vtk DataFile Version 3.0\n\nASCII\nDATASET {dataset}\n\
         FIELD FieldData 1\nSPACE 1 1 string\nLPS\n\
         POINTS 4 float\n0 0 0 1 0 0 0 1 0 1 1 0\n{cells}\n"
    )
}

#[test]
fn strips_and_flat_cells_of_a_grid_are_read_with_their_colours() {
    let colors =
        "CELL_DATA 2\nSCALARS s float\nLOOKUP_TABLE default\n1 2\nCOLOR_SCALARS c 3\n1 0 0 0 0.2 1";
    for (dataset, cells, triangles) in [
        ("POLYDATA", "TRIANGLE_STRIPS 1 5\n4 0 1 2 3\nVERTICES 1 2\n1 0", [[0, 1, 2], [2, 1, 3]]),
        (
            "UNSTRUCTURED_GRID",
            "CELLS 2 7\n1 0\n4 0 1 2 3\nCELL_TYPES 2\n1 8",
            [[0, 1, 3], [0, 3, 2]],
        ),
    ] {
        let text = square(dataset, &format!("{cells}\n{colors}"));
        let mesh = Mesh::from_bytes_with_colors(text.as_bytes()).unwrap();
        assert_eq!((mesh.triangles(), mesh.space()), (&triangles[..], Some(MeshSpace::Lps)));
        assert_eq!(corner_colors(&mesh, 1), [[0, 51, 255]; 3]);
    }
}

#[test]
fn arrays_of_bits_variants_and_strings_are_passed_over() {
    let field =
        |bits| format!("FIELD FieldData 2\nb 1 11 bit\n{bits}\nv 1 2 variant\n6 3\n13 a\nPOINTS");
    let model = Model::octahedron();
    for (is_binary, bits) in [(false, "0 1 0 1 0 1 0 1\n0 1 0"), (true, "U@")] {
        assert_reads(
            "VTK",
            edit(model.legacy_vtk(is_binary, true), "POINTS", &field(bits)),
            &model,
        );
    }
    let cells = "POLYGONS 1 4\n3 0 1 2\nCELL_DATA 1\nPEDIGREE_IDS p string\nfirst\nCOLOR_SCALARS c 3\n1 0 0";
    let mesh = Mesh::from_bytes_with_colors(square("POLYDATA", cells).as_bytes()).unwrap();
    assert_eq!(corner_colors(&mesh, 0), [[255, 0, 0]; 3]);
}

#[test]
fn text_may_have_any_encoding_and_line_end() {
    let model = Model::octahedron();
    let mut files = vec![String::from_utf8(model.legacy_vtk(false, true)).unwrap()];
    files.extend(
        cfg!(feature = "fbx").then(|| format!("; FBX 7.4.0 project file\n{}", model.fbx().text())),
    );
    for text in files {
        let marked = format!("\u{feff}{text}");
        assert_reads(
            "UTF-16",
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
            &model,
        );
        assert_reads("UTF-8", marked, &model);
        assert_reads("CR", text.replace('\n', "\r"), &model);
    }
}

#[test]
fn an_xml_grid_is_read_if_its_cells_are_flat() {
    let grid = r#"<VTKFile type="UnstructuredGrid"><UnstructuredGrid><Piece NumberOfPoints="4" NumberOfCells="2">
<Points><DataArray format="ascii">0 0 0 1 0 0 0 1 0 1 1 0</DataArray></Points>
<Cells><DataArray Name="connectivity" format="ascii">0 1 0 1 2 3</DataArray>
<DataArray Name="offsets" format="ascii">2 6</DataArray><DataArray Name="types" format="ascii">3 8</DataArray>
</Cells></Piece></UnstructuredGrid></VTKFile>"#;
    assert_eq!(Mesh::from_bytes(grid.as_bytes()).unwrap().triangles(), [[0, 1, 3], [0, 3, 2]]);
    assert_refused(edit(grid, "3 8", "3 10"), &["line 4", "type 10", "extract_surface"]);
}

#[test]
fn the_pieces_of_a_file_are_joined() {
    let (a, b) = (Model::octahedron(), Model::random(3, 5, 4));
    let other = String::from_utf8(b.vtp("ascii", false)).unwrap();
    let piece = &other[other.find("<Piece").unwrap()..other.find("</VTKFile>").unwrap()];
    assert_reads("pieces", edit(a.vtp("ascii", false), "</PolyData>", piece), &a.joined(&b));
}

#[test]
fn lz4_blocks_may_have_big_endian_sizes_of_64_bits() {
    let points = [0u16, 0, 0, 1, 0, 0, 0, 258, 0].map(u16::to_be_bytes);
    // One run of 15 + 3 literals.
    let block = [&[0xf0, 3], points.as_flattened()].concat();
    let sizes = [1u64, 18, 0, 20].map(u64::to_be_bytes);
    let markup = r#"<VTKFile byte_order="BigEndian" header_type="UInt64" compressor="vtkLZ4DataCompressor">
<PolyData><Piece NumberOfPoints="3" NumberOfStrips="1">
<Points><DataArray type="UInt16" format="appended" offset="0"/></Points>
<Strips><DataArray Name="connectivity" format="ascii">0 1 2</DataArray>
<DataArray Name="offsets" format="ascii">3</DataArray></Strips>
</Piece></PolyData><AppendedData encoding="raw">_"#;
    let mesh = Mesh::from_bytes(&[markup.as_bytes(), sizes.as_flattened(), &block].concat());
    assert_eq!(facets(&mesh.unwrap()), [[[0.0; 3], [1.0, 0.0, 0.0], [0.0, 258.0, 0.0]]]);
}

#[test]
fn volumes_and_flaws_are_refused() {
    let tetrahedron = "CELLS 1 5\n4 0 1 2 3\nCELL_TYPES 1\n10";
    assert_refused(square("UNSTRUCTURED_GRID", tetrahedron), &["type 10", "extract_surface"]);
    assert_refused(square("STRUCTURED_POINTS", ""), &["STRUCTURED_POINTS", "not a surface"]);
    assert_refused("<VTKFile type=\"ImageData\"></VTKFile>", &["ImageData", "not a surface"]);
    assert_refused(square("POLYDATA", "POLYGONS 1 4\n3 0 1 4"), &["line 10", "out of range"]);
    assert_refused(square("POLYDATA", "POLYGONS 2 4\n3 0 1 2"), &["do not make 2 cells"]);
    assert_refused(square("POLYDATA", "POLYGONS 1 99999999999999\n3"), &["truncated"]);
    assert_refused(square("POLYDATA", ""), &["no faces"]);

    let packed = Model::octahedron().vtp("raw", true);
    assert_refused(edit(&packed, "ZLib", "LZMA"), &["LZMA", "zlib or LZ4"]);
    assert_refused(edit(&packed, "Points=\"6", "Points=\"7"), &["line 3", "needs 21"]);
    assert_past_limit(edit(&packed, "Points=\"6", "Points=\"6000000000"), "points");
}
