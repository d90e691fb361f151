//! Surfaces of which a texture cuts parts away.

use png::{BitDepth, ColorType};
use serde_json::{Value, json};
use voxvk::{Device, Mesh, Mode, Options, Voxelizer, Voxels};

use crate::mesh::containers::{F32, GREEN, Gltf, RED, png};
use crate::mesh::samples::Model;
use crate::support::rig::{Rig, all_where, assert_voxels, on_cpu, sorted, unit_grid};

/// Green with the alpha of each column and row, and black where that is 0.
fn image(side: u32, alpha: impl Fn(u32, u32) -> u8) -> Vec<u8> {
    let pixel = |at: u32| match alpha(at % side, at / side) {
        0 => [0; 4],
        alpha => [0, 255, 0, alpha],
    };
    let pixels: Vec<_> = (0..side * side).flat_map(pixel).collect();
    png(side, side, ColorType::Rgba, BitDepth::Eight, &pixels)
}

/// A square over 8 × 8 voxels, with the image's columns along x and its rows along y.
fn card(height: impl Fn(f64, f64) -> f64, image: &[u8], mut material: Value) -> Gltf {
    let corners = [[0.0, 0.0], [8.0, 0.0], [8.0, 8.0], [0.0, 8.0]];
    let vertices = corners.map(|[x, y]| [x, y, height(x, y)]).to_vec();
    let mut gltf = Model { vertices, faces: vec![vec![0, 1, 2], vec![0, 2, 3]] }.gltf();
    let uvs = corners.map(|corner| corner.map(|value| value / 8.0));
    gltf.primitive()["attributes"]["TEXCOORD_0"] =
        gltf.accessor(F32, "VEC2", uvs.as_flattened()).into();
    gltf.primitive()["material"] = 0.into();
    material["pbrMetallicRoughness"]["baseColorTexture"] = json!({"index": 0});
    gltf.json["materials"] = json!([material]);
    gltf.json["textures"] = json!([{"source": 0}]);
    gltf.json["images"] = json!([{"bufferView": gltf.view(image)}]);
    gltf
}

fn flat(_: f64, _: f64) -> f64 {
    0.5
}

fn slanted(x: f64, y: f64) -> f64 {
    0.3 + 0.55 * x + 0.35 * y
}

fn masked() -> Value {
    json!({"alphaMode": "MASK"})
}

/// Adds whole red triangles.
fn with_red(mut gltf: Gltf, model: &Model) -> Gltf {
    let positions = gltf.accessor(F32, "VEC3", model.facets().as_flattened().as_flattened());
    let red = json!({"pbrMetallicRoughness": {"baseColorFactor": [1, 0, 0, 1]}});
    gltf.json["materials"].as_array_mut().unwrap().push(red);
    let primitives = gltf.json["meshes"][0]["primitives"].as_array_mut().unwrap();
    primitives.push(json!({"attributes": {"POSITION": positions}, "material": 1}));
    gltf
}

fn read(gltf: &Gltf) -> Mesh {
    Mesh::from_bytes_with_colors(&gltf.glb()).unwrap()
}

fn colored(gltf: &Gltf, mode: Mode) -> Voxels {
    on_cpu(&read(gltf), &unit_grid([8; 3]).mode(mode).colors(true))
}

#[test]
fn the_alpha_mode_the_cutoff_and_the_factor_decide() {
    let ramp = image(8, |x, _| [0, 10, 40, 100, 127, 128, 200, 255][x as usize]);
    let faded = |mode, alpha| json!({"alphaMode": mode, "pbrMetallicRoughness": {"baseColorFactor": [1, 1, 1, alpha]}});
    for (material, first_column) in [
        (json!({}), 0),
        (faded("OPAQUE", 0.0), 0),
        (masked(), 5),
        (json!({"alphaMode": "MASK", "alphaCutoff": 0.1}), 2),
        (json!({"alphaMode": "MASK", "alphaCutoff": 0}), 0),
        (json!({"alphaMode": "MASK", "alphaCutoff": 1}), 7),
        (faded("MASK", 0.7), 6),
        (faded("MASK", 0.4), 8),
        (faded("BLEND", 0.05), 2),
        (faded("BLEND", 0.0), 8),
    ] {
        let expected = all_where([8, 8, 1], |[x, ..]| x >= first_column);
        let voxels = colored(&card(flat, &ramp, material.clone()), Mode::Conservative);
        assert_voxels(&voxels, &expected, &material.to_string());
    }
    let glass = card(flat, &image(2, |_, _| 9), faded("BLEND", 0.3));
    assert_eq!(colored(&glass, Mode::Thin).count(), 64);

    let gone = read(&card(flat, &ramp, faded("MASK", 0.4)));
    let options = Options::new().grid(8).mode(Mode::Thin).colors(true);
    let report = Voxelizer::new(Device::Cpu).voxelize(&gone, &options).unwrap().report;
    assert!(report.warnings().any(|warning| warning.contains("cut away")));
}

#[test]
fn a_voxel_stays_for_any_texel_within_it_and_has_that_colour() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (wrap, repeats, offset) in [(10497, 1, 0), (10497, 3, -7), (33648, 3, -31), (33071, 2, -5)]
    {
        let shown: Vec<_> = (0..40 * 40).map(|_| rng.u32(..50 * repeats * repeats) == 0).collect();
        let mut gltf =
            card(flat, &image(40, |x, y| 255 * u8::from(shown[(y * 40 + x) as usize])), masked());
        gltf.json["textures"][0]["sampler"] = 0.into();
        gltf.json["samplers"] = json!([{"wrapS": wrap, "wrapT": wrap}]);
        let shift = f64::from(offset) / 40.0;
        gltf.json["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"]["extensions"] = json!({"KHR_texture_transform": {"scale": [repeats, repeats], "offset": [shift, shift]}});
        let texels = |voxel: u32| {
            (5 * repeats * voxel..5 * repeats * (voxel + 1)).map(move |at| {
                match (wrap, at as i32 + offset) {
                    (10497, at) => at.rem_euclid(40),
                    (33648, at) => at.rem_euclid(80).min(79 - at.rem_euclid(80)),
                    (_, at) => at.clamp(0, 39),
                }
            })
        };
        let expected = all_where([8, 8, 1], |[x, y, _]| {
            texels(x).any(|column| texels(y).any(|row| shown[(row * 40 + column) as usize]))
        });
        assert!((2..60).contains(&expected.len()), "{}", expected.len());
        let voxels = colored(&gltf, Mode::Conservative);
        assert_voxels(&voxels, &expected, &format!("{wrap} {repeats}"));
        assert!(voxels.records().all(|voxel| voxel.color == Some(GREEN)));
    }
}

#[test]
fn a_thin_stem_has_no_gaps() {
    let stem = card(slanted, &image(256, |x, _| 255 * u8::from(x == 97)), masked());
    for mode in [Mode::Thin, Mode::Conservative, Mode::Filled] {
        let voxels = colored(&stem, mode);
        let mut columns: Vec<_> = sorted(&voxels).into_iter().map(|[x, y, _]| [x, y]).collect();
        columns.dedup();
        assert_eq!(columns, (0..8).map(|y| [3, y]).collect::<Vec<_>>(), "{mode}");
        assert!(voxels.records().all(|voxel| voxel.color == Some(GREEN)), "{mode}");
    }
}

#[test]
fn a_whole_surface_keeps_its_voxels_and_its_colour_among_cut_out_texels() {
    let ball = Model::octahedron().moved(|[x, y, z]| [x + 3.1, y + 4.2, 0.9 * z + 1.3]);
    let alone = Mesh::from_bytes(ball.obj().as_bytes()).unwrap();
    let both =
        with_red(card(slanted, &image(8, |x, y| 255 * u8::from(x + y == 14)), masked()), &ball);
    for mode in [Mode::Thin, Mode::Conservative] {
        let (voxels, expected) =
            (colored(&both, mode), on_cpu(&alone, &unit_grid([8; 3]).mode(mode)));
        assert!(expected.iter().all(|index| voxels.color(index) == Some(RED)), "{mode}");
        let others = voxels.subtract(&expected).unwrap();
        assert!(others.count() > 0 && others.iter().all(|[x, y, _]| [x, y] == [7, 7]), "{mode}");
    }
}

#[test]
fn solids_and_jobs_without_colours_ignore_cut_outs_and_all_variants_agree() {
    let holes = image(16, |x, y| 255 * u8::from((x / 3 + y / 2) % 2 == 0));
    let ball = Model::octahedron().moved(|[x, y, z]| [x + 3.0, y + 4.0, z + 1.0]);
    let [cut, whole] = [masked(), json!({})]
        .map(|material| read(&with_red(card(slanted, &holes, material), &ball)));
    let options = Options::new().grid(40);
    for options in [options.clone().colors(true), options.clone().mode(Mode::Thin).normals(true)] {
        assert_eq!(on_cpu(&cut, &options), on_cpu(&whole, &options));
    }
    let (mut rig, options) = (Rig::new(), options.colors(true).normals(true));
    let voxels = rig.surface(&cut, &options, Mode::Conservative);
    let options = options.mode(Mode::Conservative);
    assert!(voxels.count() < on_cpu(&whole, &options).count());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
    assert_eq!(pool.install(|| on_cpu(&cut, &options)), voxels);
}
