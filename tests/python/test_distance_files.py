"""Distances in each format that holds floats, read by other programs."""

import json
import subprocess

import nibabel
import nrrd
import numpy as np
import pytest
import pyvista
import tifffile
import trimesh

# Only Debian's own interpreter has pyopenvdb.
READ_VDB = """
import json, sys, numpy, pyopenvdb
(grid,), _ = pyopenvdb.readAll(sys.argv[1])
dense = numpy.zeros(json.loads(sys.argv[2]), "f4")
grid.copyToArray(dense)
numpy.save(sys.argv[1] + ".npy", dense)
print(json.dumps([grid.gridClass, grid.background, grid.activeVoxelCount()]))
"""
READERS = {
    "npz": lambda path: np.load(path)["voxels"],
    "nrrd": lambda path: nrrd.read(str(path))[0],
    "nii.gz": lambda path: np.asarray(nibabel.load(path).dataobj),
    "tif": lambda path: tifffile.imread(path).T,
    "vti": lambda path: (
        (it := pyvista.read(path))["distance"]
        .reshape(it.dimensions[2] - 1, it.dimensions[1] - 1, -1)
        .T
    ),
}


@pytest.fixture
def write(voxvk, tmp_path):
    trimesh.creation.box((1, 0.9, 0.95)).export(tmp_path / "box.stl")

    def run(name, *flags):
        voxvk(tmp_path / "box.stl", "--pad", "4", *flags, "-o", tmp_path / name)
        return tmp_path / name

    return run


@pytest.mark.parametrize("extension", READERS)
@pytest.mark.parametrize("more", [[], ["--band", "2"], ["--memory-limit", "24M", "--threads", "1"]])
def test_arrays(write, extension, more):
    flags = ["--grid", "120,100,90", "--field", "distance", *more]
    expected = np.load(write("a.npy", *flags))
    assert expected.dtype == np.float32 and expected.min() < 0 < expected.max()
    assert np.array_equal(READERS[extension](write(f"a.{extension}", *flags)), expected)


@pytest.mark.parametrize(("field", "kind"), [("distance", "level set"), ("unsigned", "unknown")])
def test_a_vdb_has_a_band_of_three_with_signs_beyond_it(write, voxvk, field, kind):
    flags = ["--grid", "330", "--field", field]
    expected = np.load(write("a.npy", *flags, "--band", "3"))
    path = write("a.vdb", *flags)
    command = ["/usr/bin/python3", "-c", READ_VDB, path, json.dumps(expected.shape)]
    its_kind, background, active = json.loads(subprocess.check_output(command))
    assert (its_kind, background) == (kind, pytest.approx(3 / 322))
    assert active == (np.abs(expected) < expected.max()).sum()
    assert np.array_equal(np.load(f"{path}.npy"), expected)

    small = ["--grid", "40", "--field", field]
    voxvk("convert", write("dense.svo", *small), path)
    assert path.read_bytes() == write("b.vdb", *small).read_bytes()
