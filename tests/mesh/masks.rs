//! The images that cut surfaces out in OBJ, COLLADA and FBX. The fields' tests have glTF's.

use png::{BitDepth, ColorType};
use voxvk::{Mesh, Mode};

use crate::mesh::containers::png;
use crate::mesh::scene_samples::{collada, source};
use crate::support::rig::{on_cpu, sorted, unit_grid};

/// Which of two voxels are set by a rectangle that lies over them, and over two pixels.
fn shown(files: &[(&str, &[u8])]) -> [bool; 2] {
    let folder = tempfile::tempdir().unwrap();
    let image = |kind, data: &[u8]| png(2, 1, kind, BitDepth::Eight, data);
    let images = [
        ("alpha.png", &image(ColorType::Rgba, &[0, 9, 0, 255, 255, 255, 255, 0])[..]),
        ("grey.png", &image(ColorType::Grayscale, &[0, 255])),
        ("glass.png", &image(ColorType::Grayscale, &[12, 12])),
        ("black.png", &image(ColorType::Grayscale, &[0, 0])),
    ];
    for (name, bytes) in files.iter().chain(&images) {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    let mesh = Mesh::read_with_colors(folder.path().join(files[0].0)).unwrap();
    assert_eq!(mesh.warnings().next(), None);
    let voxels = on_cpu(&mesh, &unit_grid([2, 1, 1]).mode(Mode::Conservative).colors(true));
    [0, 1].map(|x| sorted(&voxels).contains(&[x, 0, 0]))
}

#[test]
fn map_d_is_an_alpha_channel_or_a_grey_image() {
    let obj = b"mtllib a.mtl\nusemtl a\nv 0 0 .5\nv 2 0 .5\nv 2 1 .5\nv 0 1 .5\n\
        vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n";
    for (material, expected) in [
        ("map_Kd alpha.png\nmap_d alpha.png", [true, false]),
        ("map_Kd alpha.png\nmap_d grey.png", [false, true]),
        ("map_d grey.png", [false, true]),
        ("map_Kd alpha.png\nmap_d -o 0.5 grey.png", [true, false]),
        ("map_Kd alpha.png", [true; 2]),
        ("map_Kd grey.png\nmap_d grey.png", [true; 2]),
        ("d 0.1\nmap_d glass.png", [true; 2]),
        ("map_d black.png", [true; 2]),
    ] {
        let library = format!("newmtl a\n{material}");
        assert_eq!(shown(&[("a.obj", obj), ("a.mtl", library.as_bytes())]), expected, "{material}");
    }
}

#[test]
fn collada_has_four_ways_to_be_transparent() {
    for (image, opaque, expected) in [
        ("alpha", "A_ONE", [true, false]),
        ("alpha", "A_ZERO", [false, true]),
        ("grey", "RGB_ONE", [false, true]),
        ("grey", "RGB_ZERO", [true, false]),
    ] {
        let libraries = format!(
            r##"<library_images><image id="i"><init_from>{image}.png</init_from></image></library_images>
<library_effects><effect id="e"><profile_COMMON><technique><phong>
<transparent opaque="{opaque}"><texture texture="i"/></transparent></phong></technique></profile_COMMON></effect></library_effects>
<library_materials><material id="m"><instance_effect url="#e"/></material></library_materials>
<library_geometries><geometry id="g"><mesh>{}{}<vertices><input semantic="POSITION" source="#p"/></vertices>
<polygons material="m"><input semantic="VERTEX"/><input semantic="TEXCOORD" source="#uv"/><p>0 1 2 3</p></polygons>
</mesh></geometry></library_geometries>"##,
            source("p", 3, "0 0 .5 2 0 .5 2 1 .5 0 1 .5"),
            source("uv", 2, "0 0 1 0 1 1 0 1"),
        );
        let file = collada(&libraries, r##"<node><instance_geometry url="#g"/></node>"##);
        assert_eq!(shown(&[("a.dae", file.as_bytes())]), expected, "{opaque}");
    }
}

#[cfg(feature = "fbx")]
#[test]
fn an_fbx_transparency_texture_is_an_opacity() {
    use crate::mesh::fbx_samples::Fbx;
    use crate::mesh::fbx_samples::Value::{Id, Reals, Text};
    use crate::mesh::samples::Model;

    let leaf = |name, value| Fbx(name, vec![value], vec![]);
    for (image, property, expected) in [
        ("alpha.png", "TransparencyFactor", [true, false]),
        ("grey.png", "TransparentColor", [false, true]),
        ("alpha.png", "DiffuseColor", [true; 2]),
    ] {
        let vertices = vec![[0.0, 0.0, 0.5], [2.0, 0.0, 0.5], [2.0, 1.0, 0.5], [0.0, 1.0, 0.5]];
        let mut file = Model { vertices, faces: vec![vec![0, 1, 2, 3]] }.fbx();
        let layer = vec![
            leaf("MappingInformationType", Text("ByVertice")),
            leaf("ReferenceInformationType", Text("Direct")),
            leaf("UV", Reals(vec![0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 0.0, 1.0])),
        ];
        file.within("Objects").within("Geometry").2.push(Fbx("LayerElementUV", vec![Id(0)], layer));
        let name = vec![leaf("RelativeFilename", Text(image))];
        file.within("Objects").2.push(Fbx(
            "Texture",
            vec![Id(4), Text("Texture::a"), Text("")],
            name,
        ));
        file.within("Connections").2.push(Fbx(
            "C",
            vec![Text("OP"), Id(4), Id(3), Text(property)],
            vec![],
        ));
        assert_eq!(shown(&[("a.fbx", &file.binary())]), expected, "{property}");
    }
}
