//! .vox files with what voxvk never writes: rotations, groups, hidden nodes and the default palette.

use voxvk::Voxels;

fn numbers(values: &[i32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn chunk(id: &str, parts: &[&[u8]]) -> Vec<u8> {
    let content = parts.concat();
    [id.as_bytes(), &numbers(&[content.len() as i32, 0]), &content].concat()
}

fn dictionary(texts: &[&str]) -> Vec<u8> {
    let string = |text: &&str| [&numbers(&[text.len() as i32]), text.as_bytes()].concat();
    [numbers(&[texts.len() as i32 / 2]), texts.iter().flat_map(string).collect()].concat()
}

fn transform([node, child, layer]: [i32; 3], frame: &[&str]) -> Vec<u8> {
    chunk("nTRN", &[&numbers(&[node, 0, child, -1, layer, 1]), &dictionary(frame)])
}

fn group(node: i32, children: &[i32]) -> Vec<u8> {
    chunk("nGRP", &[&numbers(&[node, 0, children.len() as i32]), &numbers(children)])
}

/// Node 9 shows a model of 4 × 2 × 2: white at its origin, and red at its end along x.
fn read(nodes: &[Vec<u8>]) -> voxvk::Result<Voxels> {
    let mut children = chunk("SIZE", &[&numbers(&[4, 2, 2])]);
    children.extend(chunk("XYZI", &[&numbers(&[2]), &[0, 0, 0, 1, 3, 0, 0, 216]]));
    if !nodes.is_empty() {
        children.extend([nodes.concat(), chunk("nSHP", &[&numbers(&[9, 0, 1, 0, 0])])].concat());
    }
    let sizes = numbers(&[0, children.len() as i32]);
    Voxels::read_from(&[b"VOX ", &numbers(&[200])[..], b"MAIN", &sizes, &children].concat()[..])
}

const WHITE: Option<[u8; 3]> = Some([255; 3]);
const RED: Option<[u8; 3]> = Some([238, 0, 0]);

#[test]
fn a_bare_model_stands_on_y_in_the_default_colours() {
    let voxels = read(&[]).unwrap();
    assert_eq!((voxels.grid().dims(), voxels.count()), ([4, 2, 2], 2));
    assert_eq!([voxels.color([0, 0, 1]), voxels.color([3, 0, 1])], [WHITE, RED]);
}

#[test]
fn transforms_add_up_and_hidden_layers_stay_out() {
    // A quarter turn about z takes (x, y) to (-y, x), so the second copy lies ten further along y.
    let voxels = read(&[
        transform([0, 1, -1], &["_r", "17", "_t", "100 -7 3"]),
        group(1, &[2, 3, 4]),
        transform([2, 9, 0], &[]),
        transform([3, 9, 0], &["_t", "10 0 0"]),
        transform([4, 9, 5], &["_t", "0 0 50"]),
        chunk("LAYR", &[&numbers(&[5]), &dictionary(&["_hidden", "1"]), &numbers(&[-1])]),
    ])
    .unwrap();
    assert_eq!((voxels.grid().dims(), voxels.count()), ([2, 2, 14], 4));
    assert_eq!([13, 10, 3, 0].map(|z| voxels.color([1, 0, z])), [WHITE, RED, WHITE, RED]);
}

#[test]
fn senseless_scenes_are_refused() {
    let far = [group(0, &[9, 1]), transform([1, 9, 0], &["_t", "2000000000 0 0"])];
    for (nodes, keyword) in [
        (&[group(0, &[0, 0])][..], "no end"),
        (&[transform([0, 5, 0], &[])], "missing"),
        (&[transform([0, 9, 0], &["_r", "0"])], "transform"),
        (&far, "each axis"),
    ] {
        let error = read(nodes).unwrap_err().to_string();
        assert!(error.contains(keyword), "{error}");
    }
}
