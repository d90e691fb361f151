"""MagicaVoxel files, point clouds, meshes and pictures, read by other programs."""

import subprocess

import numpy as np
import pytest
import trimesh
from PIL import Image


def read_vox(path):
    listing = path.with_suffix(".txt")
    subprocess.run(["xvfb-run", "-a", "goxel", path, "-e", listing], check=True)
    rows = [line.split() for line in listing.read_text().splitlines() if line[0] != "#"]
    colors = [list(bytes.fromhex(row[3])) for row in rows]
    return np.array([row[:3] for row in rows], int), np.array(colors)


@pytest.mark.parametrize(
    ("up", "grid"), [("z", "70,41,23"), ("y", "71,41,23"), ("y", "601,301,259")]
)
def test_vox_is_upright_centred_and_not_mirrored(export, up, grid):
    path, truth = export("a.vox", "--up", up, "--mode", "thin", grid=grid)
    points, _ = read_vox(path)
    low, high = points.min(axis=0), points.max(axis=0) + 1
    assert np.abs(low + high)[:2].max() <= 1 and low[2] == 0
    if up == "y":
        points = points[:, [0, 2, 1]] * [1, 1, -1]
    truth.assert_indices(points - points.min(axis=0) + truth.indices.min(axis=0))


def test_vox_has_a_palette_close_to_the_colours(export, tmp_path):
    path, _ = export("a.vox", "--up", "z", "--mode", "thin", "--attributes", "color", "-o", "a.npz")
    points, colors = read_vox(path)
    file = np.load(tmp_path / "a.npz")
    ours = file["colors"][np.lexsort(file["indices"].T)].astype(int)
    assert len(np.unique(ours, axis=0)) > len(np.unique(colors, axis=0)) == 255
    assert np.abs(colors[np.lexsort(points.T)] - ours).mean() < 5


def test_ply_lists_the_centres_and_their_colours(export, tmp_path):
    path, truth = export("a.ply")
    truth.assert_centres(trimesh.load(path).vertices)
    path, truth = export("b.ply", "--mode", "thin", "--attributes", "color,normal", "-o", "b.npz")
    cloud, file = trimesh.load(path), np.load(tmp_path / "b.npz")
    truth.assert_centres(cloud.vertices)
    assert np.array_equal(cloud.colors[:, :3], file["colors"])
    rows = cloud.metadata["_ply_raw"]["vertex"]["data"]
    assert np.array_equal(np.stack([rows["nx"], rows["ny"], rows["nz"]], 1), file["normals"])


@pytest.mark.parametrize("name", ["a.glb", "a.obj"])
def test_a_mesh_has_just_the_exposed_faces(voxvk, export, tmp_path, name):
    path, truth = export(name)
    mesh = trimesh.load(path, force="mesh", process=False)
    faces = sum(np.diff(np.pad(truth.array, 1), axis=axis).sum() for axis in range(3))
    assert mesh.area == pytest.approx(faces * truth.size**2)
    assert mesh.volume == pytest.approx(len(truth.indices) * truth.size**3)
    assert np.allclose(mesh.center_mass, truth.centres.mean(axis=0))
    assert len(mesh.faces) < faces

    bounds = ",".join(
        map(str, [*truth.origin, *(truth.origin + truth.size * np.array([70, 41, 23]))])
    )
    voxvk(path, "--grid", "70,41,23", "--bounds", bounds, "--fill", "nonzero", "-o", "again.npy")
    assert np.array_equal(np.load(tmp_path / "again.npy"), truth.array)


@pytest.mark.parametrize("name", ["a.glb", "a.obj"])
def test_a_box_of_one_colour_is_twelve_triangles(voxvk, tmp_path, name):
    box = trimesh.creation.box((3, 2, 1))
    box.visual.vertex_colors = (255, 128, 0)
    box.export(tmp_path / "box.ply")
    voxvk("box.ply", "--grid", 150, "--attributes", "color", "-o", name)
    (mesh,) = trimesh.load_scene(tmp_path / name, process=False).geometry.values()
    assert len(mesh.faces) == 12
    if name == "a.obj":
        assert (mesh.visual.vertex_colors[:, :3] == [255, 128, 0]).all()
    else:
        linear = mesh.visual.vertex_attributes["color"][:, :3] / 65535
        assert np.allclose(linear, [1, 0.2159, 0], atol=1e-4)


def test_a_png_has_the_size_and_the_colours(export):
    path, _ = export("a.png", "--size", "120x90", "--view", "front", "--attributes", "color")
    pixels = np.asarray(Image.open(path)).astype(int)
    assert pixels.shape == (90, 120, 3)
    red, green = (pixels[..., c] - pixels[..., 2] > 60 for c in (0, 1))
    assert np.argwhere(red)[:, 1].mean() > 60 > np.argwhere(green)[:, 1].mean()
    assert np.argwhere(green)[:, 0].mean() < np.argwhere(red)[:, 0].mean()
