//! Pictures.

use voxvk::{
    Device, Direction, Mode, Options, Picture, UpAxis, View, Voxelizer, Voxels, VulkanSettings,
};

use crate::support::rig::{Rig, on_cpu, unit_grid, validated};
use crate::support::shapes::{self, cuboid, mesh};

const SIDE: usize = 60;

fn small(direction: &str) -> View {
    View::new().size(SIDE as u32, SIDE as u32).direction(direction.parse().unwrap())
}

fn draw(voxels: &Voxels, view: &View) -> Picture {
    Voxelizer::new(Device::Cpu).render(voxels, view).unwrap()
}

/// Which quarters of the picture have something at their middle: top left and right, then bottom.
fn quarters(picture: &Picture) -> [bool; 4] {
    let background = picture.pixels()[0];
    [(1, 1), (3, 1), (1, 3), (3, 3)]
        .map(|(x, y)| picture.pixels()[y * SIDE / 4 * SIDE + x * SIDE / 4] != background)
}

#[test]
fn each_side_shows_the_model_upright_and_not_mirrored() {
    // A corner cube with an arm along each of +x, +y and +z.
    let arms =
        [[8.0, 4.0, 4.0], [4.0, 8.0, 4.0], [4.0, 4.0, 8.0]].map(|high| cuboid([0.0; 3], high));
    let voxels = on_cpu(&mesh(&arms.concat()), &unit_grid([8; 3]).fill(voxvk::Fill::Nonzero));
    for (up, side, empty_quarter) in [
        (UpAxis::Y, "front", 1),
        (UpAxis::Y, "back", 0),
        (UpAxis::Y, "right", 0),
        (UpAxis::Y, "top", 3),
        (UpAxis::Z, "front", 1),
        (UpAxis::Z, "right", 1),
        (UpAxis::Z, "top", 1),
    ] {
        let expected = [0, 1, 2, 3].map(|quarter| quarter != empty_quarter);
        assert_eq!(quarters(&draw(&voxels, &small(side).up(up))), expected, "{side} with {up} up");
    }
}

#[test]
fn the_voxels_fill_the_frame_wherever_they_lie() {
    let voxels =
        on_cpu(&shapes::torus(30, 12), &Options::new().grid(500).bounds([-9.0; 3], [2.0; 3]));
    let picture = draw(&voxels, &small("corner"));
    let drawn = (0..SIDE * SIDE).filter(|&pixel| picture.pixels()[pixel] != picture.pixels()[0]);
    let spans = [1, SIDE].map(|step| {
        let places = drawn.clone().map(|pixel| pixel / step % SIDE);
        (places.clone().min().unwrap(), SIDE - 1 - places.max().unwrap())
    });
    assert!(
        spans.iter().all(|&(before, after)| before.min(after) >= 1 && before.abs_diff(after) <= 3),
        "{spans:?}"
    );
    assert!(spans.iter().any(|&(before, after)| before + after < SIDE / 5), "{spans:?}");
}

#[test]
fn the_shader_and_the_cpu_draw_the_same() {
    let ring = shapes::torus(30, 12);
    let minimal = Rig(validated(VulkanSettings::default().minimum_limits(true)));
    for (mut rig, grid) in
        [(Rig::new(), 20), (Rig::cramped(), 100), (minimal, 300), (Rig::new(), 1500)]
    {
        let voxels = on_cpu(&ring, &Options::new().grid(grid).normals(grid == 20));
        for view in [small("corner"), small("front"), small("200,-35").cut(0, 0.4)] {
            let (shader, native) = (rig.0.render(&voxels, &view).unwrap(), draw(&voxels, &view));
            // Rays are floats, so one that grazes an edge may go either way.
            let differing =
                shader.pixels().iter().zip(native.pixels()).filter(|(a, b)| a != b).count();
            assert!(differing * 50 < SIDE * SIDE, "{differing} pixels differ at {grid}: {view:?}");
        }
    }
}

#[test]
fn a_cut_shows_the_inside() {
    let hollow = [cuboid([0.0; 3], [30.0; 3]), shapes::inside_out(&cuboid([12.0; 3], [18.0; 3]))];
    let voxels = on_cpu(&mesh(&hollow.concat()), &unit_grid([30; 3]));
    for side in ["front", "back"] {
        let shades = |view: View| {
            let picture = draw(&voxels, &view);
            [SIDE / 2, SIDE / 4].map(|x| picture.pixels()[SIDE / 2 * SIDE + x])
        };
        let ([middle, aside], [cavity, section]) =
            (shades(small(side)), shades(small(side).cut(2, 0.5)));
        assert!(middle == aside && section != aside && cavity != section, "{side}");
    }
}

#[test]
fn a_corner_is_darker_than_open_ground() {
    let ground = cuboid([0.0; 3], [64.0, 64.0, 4.0]);
    let wall = cuboid([56.0, 0.0, 4.0], [64.0, 64.0, 40.0]);
    let voxels = on_cpu(&mesh(&[ground, wall].concat()), &unit_grid([64; 3]));
    let picture = draw(&voxels, &small("front"));
    let [open, beside_wall] = [15, 49].map(|x| picture.pixels()[SIDE / 2 * SIDE + x][0]);
    assert!(beside_wall + 8 < open, "{beside_wall} and {open}");
}

#[test]
fn a_difference_has_three_colours() {
    let slab = |from: f64, to: f64| {
        on_cpu(&mesh(&cuboid([from, 0.0, 0.0], [to, 384.0, 384.0])), &unit_grid([384; 3]))
    };
    let (a, b) = (slab(0.0, 256.0), slab(128.0, 384.0));
    let picture = Voxelizer::new(Device::Cpu).render_difference(&a, &b, &small("front")).unwrap();
    let [only_a, common, only_b] = [10, 30, 50].map(|x| picture.pixels()[SIDE / 2 * SIDE + x]);
    assert!(only_a[0] > 2 * only_a[2] && only_b[2] > 2 * only_b[0] && common[0] == common[2]);
}

#[test]
fn nothing_is_a_blank_picture_and_wrong_views_are_refused() {
    let nothing = on_cpu(&mesh(&cuboid([5.0; 3], [6.0; 3])), &unit_grid([2; 3]).mode(Mode::Thin));
    assert_eq!(quarters(&draw(&nothing, &small("corner"))), [false; 4]);
    let steep = View::new().direction(Direction::new(0.0, 91.0));
    for view in [
        View::new().size(0, 5),
        View::new().size(9000, 5),
        View::new().cut(3, 0.5),
        View::new().cut(0, 1.5),
        steep,
    ] {
        assert_eq!(view.check().unwrap_err().kind(), voxvk::ErrorKind::Usage);
    }
}

#[cfg(feature = "cli")]
#[test]
fn the_commands_write_pictures_with_or_without_a_driver() {
    let folder = crate::support::folder::Folder::new();
    folder.succeed("box.obj --grid 16 -o box.svo -o direct.png --size 40x30 --cut x=0.5");
    folder.succeed("render box.svo --size 40x30 --cut x=0.5");
    assert_eq!(folder.read("box.png"), folder.read("direct.png"));
    folder.succeed("compare box.svo box.svo -o diff.png --size 20");
    let hidden = [("VK_ICD_FILENAMES", "none.json"), ("VK_DRIVER_FILES", "none.json")];
    assert_eq!(folder.run_with("render box.svo -o cpu.png --size 20", &hidden).code, 0);
    assert!(["diff.png", "cpu.png"].iter().all(|name| folder.read(name).starts_with(b"\x89PNG")));
    folder.refuse("render box.svo -o a.jpg", 2, ".png");
    folder.refuse("box.obj --size 20", 2, "for pictures");
    folder.refuse("render box.obj -o b.png", 1, "a mesh is voxelized with");
}
