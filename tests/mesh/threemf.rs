//! 3MF.

use voxvk::Mesh;

use crate::mesh::containers::{model_part, package, zip};
use crate::mesh::samples::{Model, assert_past_limit, assert_reads, assert_refused, edit, volume};

const ITEM: &str = r#"<item objectid="1"/>"#;

fn group(id: usize, components: &str) -> String {
    format!(r#"<object id="{id}"><components>{components}</components></object>"#)
}

#[test]
fn components_and_items_compose_their_transforms() {
    let model = Model::octahedron();
    let resources = [
        model.object(r#"id="1""#),
        Model::random(1, 3, 1).object(r#"id="9" name="not built""#),
        group(
            2,
            r#"<component objectid="1" transform="0 1 0 -1 0 0 0 0 1 0.1 0 0"/><component objectid="1"/>"#,
        ),
    ];
    let build = r#"<item objectid="2" transform="2 0 0 0 1 0 0 0 1 0 0 5"/><item objectid="1"/>"#;
    let turned = model.moved(|[x, y, z]| [0.2 - 2.0 * y, x, z + 5.0]);
    let expected = turned.joined(&model.moved(|[x, y, z]| [2.0 * x, y, z + 5.0])).joined(&model);
    assert_reads("nested", package(model_part(&resources.concat(), build), &[]), &expected);
}

#[test]
fn a_mirrored_item_keeps_its_volume() {
    let part = Model::octahedron().model_part();
    let mirrored =
        part.replace(ITEM, r#"<item objectid="1" transform="-1 0 0 0 1 0 0 0 1 0 0 0"/>"#);
    let [plain, mirrored] =
        [part, mirrored].map(|part| volume(&Mesh::from_bytes(&package(part, &[])).unwrap()));
    assert!(plain > 0.0 && (plain - mirrored).abs() < 1e-9);
}

#[test]
fn other_parts_have_their_own_ids_and_units() {
    let (model, other) = (Model::octahedron(), Model::random(2, 5, 4));
    let resources = model.object(r#"id="1""#)
        + &group(2, r#"<component p:path="/3D/Objects/a&amp;b.model" objectid="3"/>"#);
    let build = r#"<item objectid="2"/><item objectid="1"/><item objectid="1" p:path="/3d/objects/A%26B.model"/>"#;
    let part =
        model_part(&(other.object(r#"id="1""#) + &group(3, r#"<component objectid="1"/>"#)), ITEM);
    let part = part.replace("millimeter", "centimeter");
    let scaled = other.moved(|position| position.map(|value| value * 10.0));
    let root = model_part(&resources, build);
    for root in [
        root.clone(),
        root.replace(" p:", " pr:").replace(":p=", ":pr=").replace("\"p\"", "\"pr\""),
    ] {
        let bytes = package(root, &[("3D/Objects/a&b.model", part.as_bytes())]);
        assert_reads("parts", bytes, &scaled.joined(&model).joined(&scaled));
    }
    assert_refused(package(root, &[]), &["lacks", "a&b.model"]);
}

#[test]
fn xml_may_be_spelled_in_many_ways() {
    let model = Model::octahedron();
    let part = model.model_part();
    let prefixed = part
        .replace('<', "<c:")
        .replace("<c:/", "</c:")
        .replace("<c:?", "<?")
        .replace("xmlns=", "xmlns:c=");
    for text in [
        part.replace('"', "'").replace('\n', "\r\n"),
        part.replace("\"/>\n<vertex", "\"></vertex>\n<vertex"),
        part.replace("x=\"2.5\"", "x = \" +25E-1 \""),
        part.replace(
            "<vertices>",
            r#"<vertices><!-- <vertex x="1" y="1" z="1"/> --><m:vertex x="1"/>"#,
        ),
        format!("\u{feff}{part}"),
        prefixed,
    ] {
        assert_reads(&text, package(&text, &[]), &model);
    }
    let wide: Vec<_> =
        format!("\u{feff}{part}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_reads("UTF-16", package(wide, &[]), &model);
}

#[test]
fn what_a_slicer_does_not_print_is_left_out() {
    let (model, helper) = (Model::octahedron(), Model::random(3, 5, 4));
    let settings = br#"<config><object id="1">
<volume firstid="0" lastid="3"><metadata key="volume_type" value="ParameterModifier"/></volume>
<volume firstid="4" lastid="11"><metadata key="volume_type" value="ModelPart"/></volume>
<volume firstid="12" lastid="15"><metadata key="volume_type" value="SupportBlocker"/></volume>
</object></config>"#;
    let root = helper.joined(&model).joined(&helper).model_part();
    assert_reads("runs", package(root, &[("Metadata/Slic3r_PE_model.config", settings)]), &model);

    let settings = br#"<config><object id="1"><part id="2" subtype="normal_part"/>
<part id="3" subtype="modifier_part"/></object></config>"#;
    let resources = [
        model.object(r#"id="2""#),
        helper.object(r#"id="3""#),
        helper.object(r#"id="4" type="support""#),
        group(1, r#"<component objectid="2"/><component objectid="3"/><component objectid="4"/>"#),
    ];
    let root = model_part(&resources.concat(), ITEM);
    assert_reads(
        "components",
        package(root, &[("Metadata/model_settings.config", settings)]),
        &model,
    );
}

#[test]
fn flaws_are_refused_with_their_place() {
    let part = Model::octahedron().model_part();
    for (from, to, phrases) in [
        ("2.5", "2,5", ["line 6", "comma"]),
        ("2.5", "NaN", ["line 13", "not finite"]),
        (" y=\"3\"", "", ["line 8", "no \"y\""]),
        ("<vertex ", "<vertx ", ["line 6", "does not belong"]),
        ("v3=\"4\"", "v3=\"6\"", ["line 13", "out of range"]),
        ("</mesh>", "</mess>", ["line 21", "malformed"]),
        ("</model>", "", ["main part.model", "truncated"]),
        ("millimeter", "cubit", ["line 2", "unknown unit"]),
        ("production/2015/06", "beamlattice/2017/02", ["required extension", "beamlattice"]),
        ("</mesh>", "<b:beamlattice/></mesh>", ["object 1", "beam lattice"]),
        (ITEM, "<item objectid=\"2\"/>", ["object 2", "not defined"]),
        (ITEM, "<item objectid=\"1\" transform=\"1 0 0\"/>", ["line 22", "12 finite numbers"]),
        (ITEM, "", ["build", "no faces"]),
        ("</resources>", "<object id=\"1\"/></resources>", ["line 22", "id 1"]),
    ] {
        assert_refused(package(edit(&part, from, to), &[]), &phrases);
    }
    let cycle =
        group(1, r#"<component objectid="2"/>"#) + &group(2, r#"<component objectid="1"/>"#);
    assert_refused(package(model_part(&cycle, ITEM), &[]), &["object 1", "cycle"]);
    assert_refused(edit(package(&part, &[]), "2.5", "3.5"), &["checksum"]);
    assert_refused(package(&part, &[("3D/Main part.model", b"<model/>")]), &["twice"]);
    assert_refused(zip(&[("mesh.obj", b"v 0 0 0")], true), &["ZIP archive", "unpack"]);
}

#[test]
fn depth_instancing_and_size_are_limited() {
    let model = Model::octahedron();
    let tower = |levels: usize, copies| {
        let level =
            |id| group(id, &format!(r#"<component objectid="{}"/>"#, id + 1).repeat(copies));
        let resources = (1..levels).map(level).collect::<String>()
            + &model.object(&format!(r#"id="{levels}""#));
        package(model_part(&resources, ITEM), &[])
    };
    assert_reads("deep", tower(1024, 1), &model);
    assert_past_limit(tower(1025, 1), "1024 levels");
    assert_past_limit(tower(100, 2), "instances");

    let mut claims_much = package(model.model_part(), &[]);
    let record = claims_much.windows(4).rposition(|four| four == b"PK\x01\x02").unwrap();
    claims_much[record + 24..][..4].copy_from_slice(&(u32::MAX - 1).to_le_bytes());
    assert_past_limit(claims_much, "4 GiB");
}
