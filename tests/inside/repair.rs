//! Damaged copies of clean meshes: doubled, flipped, holed and cracked.

use fastrand::Rng;
use voxvk::{Fill, Mesh, Mode, Options, Variant};

use super::*;
use crate::support::rig::{Rig, on_cpu};
use crate::support::shapes::{self, Point, Soup, cuboid, inside_out, mesh};
use crate::support::winding;

#[test]
fn clean_meshes_are_left_alone() {
    for soup in [ring(), assembly(), inside_out(&assembly())] {
        let done = run(&soup);
        assert_eq!(done.report.repair(), None);
        assert!(done.report.stages().any(|(name, _)| name == "repair"));
        assert_eq!(done.voxels, clean(&soup));
    }
    let voxels = run(&assembly()).voxels;
    assert!(voxels.contains([1.0, 0.0, 0.0]), "the overlap is full");
    assert!(!voxels.contains([-1.0, 0.0, 0.0]) && voxels.contains([-1.28, 0.0, 0.0]), "a cavity");
    assert_eq!(run(&inside_out(&assembly())).voxels, voxels);
}

#[test]
fn doubled_and_flipped_faces_give_the_clean_voxels() {
    let mut rng = Rng::with_seed(1);
    for original in [ring(), assembly()] {
        let back = inside_out(&original);
        let interleaved = original.iter().zip(&back).flat_map(|(a, b)| [*a, *b]).collect();
        for (case, dirty) in [
            ("twice", shuffled([original.clone(), original.clone()].concat(), &mut rng)),
            ("double-sided", [original.clone(), back.clone()].concat()),
            ("interleaved", interleaved),
            ("double-sided twice", vec![[original.clone(), back.clone()].concat(); 2].concat()),
            (
                "partly double-sided",
                [original.clone(), some_removed(&back, 0.7, &mut rng)].concat(),
            ),
            ("one double-sided part", [original.clone(), back[..7200].to_vec()].concat()),
            ("flipped", some_flipped(&original, 0.2, &mut rng)),
        ] {
            // A shell that is stored both ways faces neither, and so is no cavity.
            let is_cavity_lost =
                ["double-sided", "interleaved", "double-sided twice"].contains(&case);
            let fill = if is_cavity_lost { Fill::Enclosed } else { Fill::Nonzero };
            assert_eq!(run(&dirty).voxels, filled_by(&original, fill), "{case}");
        }
    }
}

#[test]
fn a_back_side_cut_along_other_diagonals_or_cracked_is_still_doubled() {
    let mut rng = Rng::with_seed(7);
    let other_diagonal = |quad: &[[Point; 3]]| {
        let ([a, b, c], d) = (quad[0], quad[1][2]);
        [[d, c, b], [d, b, a]]
    };
    for original in [ring(), cuboid([-1.0; 3], [1.1; 3])] {
        let back: Soup = original.chunks(2).flat_map(other_diagonal).collect();
        assert_close(&[original.clone(), back].concat(), &original, 0.999, "other diagonals");
        let both = [original.clone(), inside_out(&original)].concat();
        let cracked = both
            .iter()
            .map(|face| face.map(|corner| corner.map(|c| c + 1e-6 * rng.f64())))
            .collect();
        assert_close(&cracked, &original, 0.999, "cracked");
    }
}

#[test]
fn overlapping_boxes_with_a_wall_in_common_survive_any_one_flip() {
    let whole = cuboid([-1.0; 3], [1.0; 3]);
    let both = [cuboid([-1.0; 3], [0.0, 1.0, 1.0]), whole.clone()].concat();
    for face in 0..both.len() {
        let mut dirty = both.clone();
        dirty[face].swap(1, 2);
        assert_eq!(run(&dirty).voxels, clean(&whole), "face {face}");
    }
    assert_eq!(run(&[both.clone(), inside_out(&both)].concat()).voxels, clean(&whole));
}

#[test]
fn parts_whose_winding_says_nothing_face_outwards() {
    let mut rng = Rng::with_seed(2);
    let parts = [ring(), shapes::moved(&ring(), |[x, y, z]| [y, z, x])].concat();
    for _ in 0..4 {
        let dirty = shuffled([parts.clone(), inside_out(&parts)].concat(), &mut rng);
        assert_eq!(run(&dirty).voxels, clean(&parts));
    }
}

#[test]
fn boxes_that_share_faces_are_one_block() {
    let cell = |n: u32| {
        let low = [n % 3, n / 3 % 3, n / 9].map(|step| f64::from(step) * 0.75 - 1.0);
        cuboid(low, low.map(|c| c + 0.75))
    };
    let mut rig = Rig::new();
    for (cells, high) in [(2, [0.5, -0.25, -0.25]), (27, [1.25; 3])] {
        let (stack, block): (Soup, _) =
            ((0..cells).flat_map(cell).collect(), cuboid([-1.0; 3], high));
        let double_sided = [stack.clone(), inside_out(&stack)].concat();
        for soup in [stack[1..].to_vec(), stack, double_sided] {
            assert_eq!(
                rig.solid(&mesh(&soup), &grid(), Fill::Auto),
                clean(&block),
                "{cells} cells"
            );
        }
    }
}

#[test]
fn missing_triangles_are_made_up_for() {
    let mut rng = Rng::with_seed(3);
    assert_close(&some_removed(&ring(), 0.05, &mut rng), &ring(), 0.998, "5% removed");
    assert_close(&some_removed(&ring(), 0.15, &mut rng), &ring(), 0.99, "15% removed");
    let worse = some_flipped(&some_removed(&ring(), 0.05, &mut rng), 0.2, &mut rng);
    assert_close(&worse, &ring(), 0.998, "removed and flipped");
    let open_box = cuboid([-1.0; 3], [1.0; 3]);
    assert_close(&open_box[4..].to_vec(), &open_box, 1.0, "a square tube");
}

#[test]
fn cracks_close_without_each_patch_closing_on_itself() {
    let mut rng = Rng::with_seed(4);
    for original in [ring(), cuboid([-1.0; 3], [1.1; 3])] {
        for width in [1e-9, 1e-6, 1e-4, 1e-3] {
            let mut shake = |corner: Point| corner.map(|c| c + width * (rng.f64() - 0.5));
            let shaken: Soup = original.iter().map(|triangle| triangle.map(&mut shake)).collect();
            assert_close(&shaken, &original, 0.998, &format!("shaken by {width}"));
            assert_close(&some_flipped(&shaken, 0.2, &mut rng), &original, 0.998, "and flipped");
        }
    }
    let shrink = |&[a, b, c]: &[Point; 3]| {
        [a, b, c].map(|p| mix(p, mix(mix(a, b, 0.5), c, 1.0 / 3.0), 0.02))
    };
    assert_close(&ring().iter().map(shrink).collect(), &ring(), 0.998, "each face shrunk");
    let block = cuboid([-1.0; 3], [1.1; 3]);
    assert_close(&block.iter().map(shrink).collect(), &block, 0.97, "large faces shrunk");
    let seam =
        [ring()[..3600].to_vec(), shapes::moved(&ring()[3600..], |p| p.map(|c| c + 2e-4))].concat();
    assert_close(&seam, &ring(), 0.998, "a seam");
}

#[test]
fn t_junctions_close_where_they_are() {
    let mut rng = Rng::with_seed(5);
    let original = shapes::corners(&shapes::torus(30, 12));
    for share in [0.1, 0.5, 1.0] {
        let mut dirty = Soup::new();
        for &[a, b, c] in &original {
            let mut cut = |p, q| mix(p, q, 0.2 + 0.6 * rng.f64()).map(|c| f64::from(c as f32));
            let [ab, bc, ca] = [cut(a, b), cut(b, c), cut(c, a)];
            match rng.f64() < share {
                true => dirty.extend([[a, ab, ca], [b, bc, ab], [c, ca, bc], [ab, bc, ca]]),
                false => dirty.push([a, b, c]),
            }
        }
        assert_close(&dirty, &original, 0.999, &format!("{share} of the faces divided"));
    }
}

#[test]
fn open_meshes_follow_the_generalized_winding_number() {
    let ring = shapes::corners(&shapes::torus(40, 16));
    let without = |gone: fn(Point) -> bool| -> Soup {
        ring.iter().copied().filter(|t| !gone(t[0])).collect()
    };
    let tube = cuboid([0.85, -0.1, -0.2], [1.05, 0.1, 1.0])[2..].to_vec();
    for (case, soup) in [
        ("cut through", without(|[x, y, _]| x > 0.0 && y.abs() < 0.55)),
        ("with a window", without(|[x, y, z]| x < -1.25 && y.abs() < 0.12 && z.abs() < 0.12)),
        ("with an open part stuck in", [ring.clone(), tube].concat()),
    ] {
        let found = winding::jaccard(
            &mesh(&soup),
            &on_cpu(&mesh(&soup), &Options::new().grid(48)),
            1 << 27,
        );
        assert!(found >= 0.98, "{case}: Jaccard {found}");
    }
}

#[test]
fn every_variant_and_device_gains_from_the_repair() {
    let mut rng = Rng::with_seed(6);
    let open = some_flipped(&some_removed(&ring(), 0.05, &mut rng), 0.2, &mut rng);
    let (mut rig, dirty) = (Rig::new(), mesh(&[open.clone(), open].concat()));
    let solid = rig.agree(&dirty, &grid(), &[Variant::Fast]);
    let thesis = rig.0.voxelize(&dirty, &grid().variant(Variant::Branchless)).unwrap().voxels;
    assert!(
        jaccard(&solid, &clean(&ring())) >= 0.998 && jaccard(&thesis, &clean(&ring())) >= 0.998
    );

    // The surface of a filled result is the mesh's own, without the caps.
    let filled = rig.agree(&dirty, &grid().mode(Mode::Filled), &[Variant::Fast]);
    let surface = on_cpu(&dirty, &grid().mode(Mode::Conservative));
    assert_eq!(filled.count(), solid.count() + solid.compare(&surface).unwrap().only_b);

    let pool = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
    assert_eq!(pool.install(|| on_cpu(&dirty, &grid())), solid);
}

#[test]
fn the_repair_and_the_defects_are_counted() {
    let cube = cuboid([0.0; 3], [1.0; 3]);
    let point = [[0.0; 3]; 3];
    let dirty = [&cube[2..11], &inside_out(&cube[11..]), &cube[4..5], &[point]].concat();
    let line = "dropped 1 doubled face, turned over 1 face, closed 1 hole, added 2 triangles";
    assert_eq!(repair_of(&dirty).to_string(), line);

    let defects = |soup: &[[Point; 3]]| Mesh::defects(&mesh(soup));
    let found = defects(&dirty);
    assert_eq!((found.degenerate_triangles, found.duplicate_triangles), (1, 1));
    assert_eq!((found.non_manifold_edges, found.repair), (2, Some(repair_of(&dirty))));
    assert_eq!((defects(&cube[4..]).open_edges, defects(&cube[4..]).holes), (8, 2));
    assert_eq!(defects(&[&cube[1..], &inside_out(&cube[..1])].concat()).misoriented_edges, 3);
    assert_eq!(defects(&cube), voxvk::Defects::default());
}

#[cfg(feature = "cli")]
#[test]
fn the_command_says_in_one_line_what_it_repaired() {
    let folder = crate::support::folder::Folder::new();
    folder.write_mesh("open.obj", &cuboid([0.0; 3], [1.0; 3])[2..].to_vec());
    let ran = folder.run("open.obj --grid 10");
    assert_eq!(
        ran.stderr,
        "warning: open.obj: repaired the mesh: closed 1 hole, added 2 triangles\n"
    );
    let run = folder.json("open.obj --grid 10");
    assert_eq!([&run["voxels"], &run["repair"]["closed_holes"]], [1000, 1]);
    assert_eq!(folder.json("info open.obj")["repair"], run["repair"]);
    assert!(folder.json("open.obj --fill nonzero")["repair"].is_null());
}
