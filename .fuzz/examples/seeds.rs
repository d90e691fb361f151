//! Writes the samples of the reader tests to `corpus/`, in the form that each target takes.

use std::error::Error;
use std::fs;
use std::path::Path;

use voxvk::{Device, Field, Format, Mesh, Mode, Options, Voxelizer};
use voxvk_fuzz::containers::{
    gzip, model_part, orange_jpeg, package, quarters_png, quarters_tgas, rich_gltf,
    rich_model_part, zip,
};
use voxvk_fuzz::header_samples::scan_headers;
use voxvk_fuzz::samples::{Model, PLY_FORMATS, edit};

fn main() -> Result<(), Box<dyn Error>> {
    let mut model = Model::octahedron();
    model.faces.push(vec![0, 4, 2, 5, 1, 3]);
    let after = |signature: &str, bytes: Vec<u8>| bytes[signature.len()..].to_vec();

    let mut seeds: Vec<(&str, Vec<u8>)> = Vec::new();
    for format in PLY_FORMATS {
        let bytes = after("ply\n", model.ply(format));
        seeds.push(("ply", edit(&bytes, "face", "tristrips")));
        seeds.push(("ply", bytes));
    }
    let colored = "format ascii 1.0\nelement vertex 1\nproperty float x\nproperty float y\n\
        property float z\nproperty uchar red\nproperty float green\nproperty short blue\n\
        element face 1\nproperty list uchar int vertex_indices\nproperty uchar red\n\
        end_header\n0 0 0 1 2 3\n4 0 0 0 0 9\n";
    seeds.push(("ply", colored.into()));
    let textured = "format ascii 1.0\ncomment TextureFile a.png\nelement vertex 1\nproperty float x\n\
        property float y\nproperty float z\nproperty float s\nelement face 1\n\
        property list uchar int vertex_indices\nproperty list uchar float texcoord\n\
        property int texnumber\nend_header\n0 0 0 1\n4 0 0 0 0 8 0 0 1 0 1 1 0 1 0\n";
    seeds.push(("ply", textured.into()));

    let extras = "o a\ng b\nf 1 2 3\no c\nmtllib a.mtl\nusemtl a\nv 1 2 3 1 0 0\nvt 0 1\nf -1/1 1/-1/1 \\\n2//1 3\n";
    seeds.push(("obj", (model.obj() + extras).into()));
    seeds.push(("obj", model.obj().encode_utf16().flat_map(u16::to_le_bytes).collect()));
    seeds.push(("stl", model.ascii_stl().repeat(2).into()));
    seeds.push(("stl", model.binary_stl(b"solid", model.facets().len() as u32)));
    seeds.push(("off", model.off().into()));
    seeds.push(("off", model.dressed_off("STCN4nOFF 3", " 1 0 0 1 9 9 9 9 0 0", " 1 0 0").into()));
    seeds.push(("off", model.binary_off("COFF", &[0.5; 4], &[1.0; 3])));

    let mut scene = rich_gltf();
    seeds.push(("glb", after("glTF", scene.glb())));
    seeds.push(("gltf", model.gltf().text().into()));
    scene.json["buffers"] = serde_json::json!([{"byteLength": scene.buffer.len()}]);
    seeds.push(("gltf", scene.json.to_string().into()));
    seeds.extend([("image", quarters_png()), ("image", orange_jpeg())]);
    seeds.extend(quarters_tgas().map(|bytes| ("image", bytes)));

    let root = model_part("", r#"<item objectid="2" p:path="/b.model"/>"#);
    let settings = r#"<config><object id="1"><part id="1" subtype="negative_part"/>
<metadata key="name" value="a"/><volume firstid="4" lastid="5"><metadata key="name" value="b"/></volume>
<volume firstid="0" lastid="1"><metadata key="modifier" value="1"/></volume></object></config>"#;
    seeds.push(("threemf", [&root, &rich_model_part()].map(String::as_str).join("\x0c").into()));
    seeds.push(("threemf", [&rich_model_part(), "", settings].join("\x0c").into()));
    seeds.push(("zip", after("PK", package(model.model_part(), &[]))));
    seeds.push((
        "zip",
        after("PK", zip(&[("3D/3dmodel.model", rich_model_part().as_bytes())], true)),
    ));
    let collada = voxvk_fuzz::scene_samples::rich_collada();
    seeds.push(("zip", after("PK", zip(&[("a.dae", collada.as_bytes())], false))));
    seeds.push(("gzip", [gzip(model.obj()), gzip(extras)].concat()[2..].to_vec()));

    seeds.extend(voxvk_fuzz::scene_samples::all());

    let mesh = Mesh::from_bytes(Model::octahedron().obj().as_bytes())?;
    let plain = [(3, Mode::Solid), (20, Mode::Thin), (70, Mode::Solid)]
        .map(|(side, mode)| Options::new().grid(side).mode(mode));
    let fields =
        Field::ALL.iter().map(|&field| Options::new().dims([7, 5, 3]).stretch(true).field(field));
    for options in plain
        .into_iter()
        .chain(fields)
        .chain([Options::new().grid(9).field(Field::Distance).band(1.0)])
    {
        let mut bytes = Vec::new();
        Voxelizer::new(Device::Cpu)
            .voxelize(&mesh, &options)?
            .voxels
            .write_to(&mut bytes, Format::Svo)?;
        // The target adds the checksum.
        bytes.truncate(bytes.len() - 4);
        seeds.push(("svo", bytes));
    }

    let voxels = Voxelizer::new(Device::Cpu).voxelize(&mesh, &Options::new().grid(3))?.voxels;
    for format in [Format::Svo, Format::Npz, Format::Binvox] {
        let mut bytes = Vec::new();
        voxels.write_to(&mut bytes, format)?;
        seeds.push(("header", bytes));
    }
    let small = Options::new().dims([5, 3, 2]).stretch(true);
    for options in [
        small.clone().colors(true).normals(true),
        small.clone().field(Field::Label),
        small.field(Field::Distance).band(1.0),
    ] {
        let voxels = Voxelizer::new(Device::Cpu).voxelize(&mesh, &options)?.voxels;
        // With the length of the signature that the target adds.
        for (target, format, length) in [
            ("npy", Format::Npy, 6),
            ("npy", Format::Binvox, 10),
            ("npz", Format::Npz, 4),
            ("nrrd", Format::Nrrd, 9),
            ("nrrd", Format::SegNrrd, 9),
            ("nifti", Format::Nii, 4),
            ("nifti", Format::NiiGz, 2),
            ("vox", Format::Vox, 4),
            ("vti", Format::Vti, 5),
            ("tiff", Format::Tif, 2),
        ] {
            let mut bytes = Vec::new();
            if format != Format::SegNrrd || voxels.band().is_none() {
                voxels.write_to(&mut bytes, format)?;
                seeds.push((target, bytes.split_off(length)));
            }
        }
    }
    let layers = "type: uchar\ndimension: 4\nsizes: 2 2 1 2\nkinds: list space space space\n\
        encoding: raw\nSegment0_Name:=a\nSegment1_Name:=b\n\n\0\x01\x01\0\x01\x01\0\0";
    let text = "type: float\ndimension: 2\nsizes: 2 2\nencoding: ascii\n\n0 0.5 1 nan\n";
    seeds.extend([("nrrd", layers.into()), ("nrrd", text.into())]);
    for (format, content) in [("ascii", "0 1"), ("binary", "AgAAAAAB")] {
        let image = format!(
            r#"?><VTKFile><ImageData WholeExtent="0 1 0 0 0 0"><Piece Extent="0 1 0 0 0 0">
<PointData><DataArray type="UInt8" format="{format}">{content}</DataArray>"#
        );
        seeds.push(("vti", image.into()));
    }
    let old_nrrd = "NRRD0001\ndimension: 3\nsizes: 2 3 4\nspacings: nan 1 2\naxis mins: 0 1 2\n\
        axis maxs: 4 5 6\ncenters: node cell ???\nkinds: list space space\ndata file: LIST\n";
    seeds.extend([("header", old_nrrd.into()), ("header", gzip(old_nrrd))]);
    seeds.extend(scan_headers().into_iter().map(|bytes| ("header", bytes)));

    for (number, (target, bytes)) in seeds.iter().enumerate() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
        fs::create_dir_all(&folder)?;
        fs::write(folder.join(format!("seed-{number}")), bytes)?;
    }
    Ok(())
}
