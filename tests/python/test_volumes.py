"""binvox, NRRD, OpenVDB, OctoMap and ooc_svo_builder files, read by other programs."""

import json
import re
import struct
import subprocess

import binvox
import nrrd
import numpy as np
import pytest
import SimpleITK
import trimesh

# Only Debian's own interpreter has pyopenvdb.
READ_VDB = """
import json, sys, numpy, pyopenvdb
grid = pyopenvdb.read(sys.argv[1], "density")
dense = numpy.zeros(json.loads(sys.argv[2]), "f4")
grid.copyToArray(dense)
numpy.save(sys.argv[1] + ".npy", dense)
print(json.dumps({
    "active": grid.activeVoxelCount(), "in_leaves": grid.activeLeafVoxelCount(),
    "centre": grid.transform.indexToWorld((1, 2, 3)), "class": grid.gridClass,
    "box": grid.evalActiveVoxelBoundingBox(),
}))
"""


def read_vdb(path, shape):
    command = ["/usr/bin/python3", "-c", READ_VDB, path, json.dumps(shape)]
    return json.loads(subprocess.check_output(command)), np.load(f"{path}.npy")


def test_binvox_is_padded_to_a_cube(export):
    path, truth = export("a.binvox")
    cube = np.pad(truth.array, [(0, 70 - side) for side in truth.array.shape])
    model = binvox.Binvox.read(str(path), "dense")
    assert np.array_equal(model.data, cube)
    assert np.array_equal(trimesh.load(path).matrix, cube)
    assert (model.translate, model.scale) == (list(truth.origin), 70 * truth.size)


def test_a_binvox_file_of_another_program_is_read(voxvk, tmp_path):
    array = np.random.default_rng(2).random((20, 20, 20)) < np.linspace(0, 1, 20)[:, None]
    binvox.Binvox(array, [20] * 3, [1.0, -2.0, 3.5], 5.0, "xyz").write(str(tmp_path / "in.binvox"))
    report = voxvk("convert", "in.binvox", "out.npy")
    assert np.array_equal(np.load(tmp_path / "out.npy"), array)
    assert (report["origin"], report["voxel_size"]) == ([1, -2, 3.5], 0.25)


def test_nrrd_lands_on_the_mesh(export):
    path, truth = export("a.nrrd")
    assert np.array_equal(nrrd.read(str(path))[0], truth.array)
    image = SimpleITK.ReadImage(path)
    assert np.array_equal(SimpleITK.GetArrayFromImage(image).T, truth.array)
    truth.assert_centres([image.TransformIndexToPhysicalPoint(i) for i in truth.indices.tolist()])


@pytest.mark.parametrize("grid", ["9,7,5", "70,41,23", "600,301,160"])
def test_vdb_lands_on_the_mesh(export, grid):
    path, truth = export("a.vdb", grid=grid)
    facts, dense = read_vdb(path, truth.array.shape)
    assert np.array_equal(dense, truth.array)
    assert (facts["active"], facts["class"]) == (len(truth.indices), "fog volume")
    assert np.allclose(facts["centre"], truth.origin + np.array([1.5, 2.5, 3.5]) * truth.size)


@pytest.mark.parametrize("high", [(64, 64, 64), (128, 256, 136), (8192, 4096, 4224), None])
def test_vdb_keeps_full_regions_as_tiles(voxvk, tmp_path, high):
    box = trimesh.creation.box(bounds=[(0, 0, 0), high] if high else [(-2, -2, -2), (-1, -1, -1)])
    box.export(tmp_path / "box.stl")
    bounds = "0,0,0," + ",".join(map(str, high or (4, 4, 4)))
    count = voxvk("box.stl", "--voxel-size", 1, "--bounds", bounds, "-o", "a.vdb")["voxels"]
    facts, corner = read_vdb(tmp_path / "a.vdb", (4, 4, 4))
    assert (facts["active"], facts["in_leaves"]) == (count, 0)
    assert (corner == bool(high)).all()
    assert not high or (count == np.prod(high) and facts["box"][1] == [c - 1 for c in high])


def read_bt(path):
    """The centre of every occupied voxel, and how many cubes the file has for them."""
    subprocess.run(["convert_octree", path, f"{path}.ot"], check=True, capture_output=True)
    subprocess.run(["bt2vrml", path], check=True, capture_output=True)
    text = path.with_suffix(".bt.wrl").read_text()
    size = float(re.search(rb"res (\S+)", path.read_bytes())[1])
    cubes = re.findall(r"translation (\S+) (\S+) (\S+).*?size (\S+)", text, re.DOTALL)
    centres = []
    for *centre, side in np.array(cubes, float):
        steps = round(side / size)
        centres += list(centre + (np.argwhere(np.ones([steps] * 3)) - (steps - 1) / 2) * size)
    return np.array(centres), len(cubes)


def test_bt_lands_on_the_mesh_and_collapses(export, capfd):
    path, truth = export("a.bt", "--pad", "3", grid="70,41,23")
    centres, cubes = read_bt(path)
    truth.assert_centres(centres, tolerance=1e-2)
    assert cubes < len(centres) / 2
    assert capfd.readouterr().err == ""


def test_bt_warns_where_it_moves_the_voxels(export, capfd):
    path, truth = export("a.bt", "--bounds", "9.97,-20,30,14,-18,31")
    assert "cannot keep the origin" in capfd.readouterr().err
    shift = (np.round(truth.origin / truth.size) - truth.origin / truth.size) * truth.size
    truth.assert_centres(read_bt(path)[0] - shift, tolerance=1e-2)


@pytest.mark.parametrize("shift", [(1, 2, 3), (4, 7, 64), (0, 33, 130)])
def test_bt_keeps_its_voxels_at_any_offset_from_its_own_cubes(export, shift):
    low = np.array([10, -20, 30]) - np.array(shift) / 16
    bounds = ",".join(map(str, [*low, *(low + np.array([70, 70, 150]) / 16)]))
    path, truth = export("a.bt", f"--bounds={bounds}", grid="70,70,150")
    centres = read_bt(path)[0]
    assert len(centres) > 1000
    truth.assert_centres(centres, tolerance=1e-2)


def read_octree(path):
    """Each voxel's index and data record, by the published layout."""
    header = dict(line.split() for line in path.read_text().splitlines()[:-1])
    nodes = list(struct.iter_unpack("<QQ8b", path.with_suffix(".octreenodes").read_bytes()))
    data = list(struct.iter_unpack("<Q6f", path.with_suffix(".octreedata").read_bytes()))
    assert (int(header["n_nodes"]), int(header["n_data"])) == (len(nodes), len(data))

    def walk(node, corner, side):
        record, first, *offsets = nodes[node]
        if side == 1:
            yield corner, data[record]
        for slot, offset in enumerate(offsets):
            if offset >= 0:
                step = [c + (slot >> axis & 1) * side // 2 for axis, c in enumerate(corner)]
                yield from walk(first + offset, step, side // 2)

    return list(walk(len(nodes) - 1, [0, 0, 0], int(header["gridlength"])))


@pytest.mark.parametrize("grid", ["2,2,2", "70,41,23"])
def test_octree_has_every_voxel(export, grid):
    path, truth = export("a.octree", "--mode", "filled", grid=grid)
    voxels = read_octree(path)
    truth.assert_indices([index for index, _ in voxels])
    assert {record for _, record in voxels} == {(0, 1, 1, 1, 0, 0, 0)}


def test_octree_has_the_attributes(export, tmp_path):
    path, _ = export("a.octree", "--mode", "thin", "--attributes", "color,normal", "-o", "a.npz")
    records = {tuple(index): record for index, record in read_octree(path)}
    file = np.load(tmp_path / "a.npz")
    found = np.array([records[tuple(index)] for index in file["indices"].tolist()])
    assert np.allclose(found[:, 1:], np.hstack([file["colors"] / 255, file["normals"]]))
    assert records[(3, 2, 0)][0] == 0b011_001


def test_octree_equals_the_builders_example(voxvk, tmp_path):
    array = np.zeros((8, 8, 8), bool)
    array[7, 0, 3] = array[1, 2, 4] = True
    np.save(tmp_path / "two.npy", array)
    voxvk("convert", "two.npy", "a.octree")
    nodes = struct.iter_unpack("<QQ8b", (tmp_path / "a.octreenodes").read_bytes())
    found = [(d, f, {s: o for s, o in enumerate(offsets) if o >= 0}) for d, f, *offsets in nodes]
    assert found == [
        (1, 0, {}),
        (0, 0, {5: 0}),
        (1, 0, {}),
        (0, 2, {1: 0}),
        (0, 1, {5: 0}),
        (0, 3, {2: 0}),
        (0, 4, {1: 0, 4: 1}),
    ]
