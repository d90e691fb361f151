import numpy as np
import pytest


@pytest.mark.parametrize("dims", [(32, 19, 9), (256, 200, 131), (4, 2500, 2100)])
def test_numpy_reads_the_voxels_indexed_x_y_z(voxvk, wedge, tmp_path, dims):
    run = voxvk(wedge, "--grid", ",".join(map(str, dims)), "-o", "a.npy")
    array = np.load(tmp_path / "a.npy", allow_pickle=False)

    x, y, z = ((index + 0.5) * run["voxel_size"] for index in np.indices(dims, sparse=True))
    assert array.dtype == bool
    assert np.array_equal(array, x / 4 + y / 2 + z < 1)
    assert array.sum() == run["voxels"] > 0


@pytest.mark.parametrize("dtype", ["?", "u1", "<i2", ">u4", "<i8", "<f2", ">f4", "<f8"])
@pytest.mark.parametrize("order", "CF")
def test_arrays_that_numpy_saves_are_read(voxvk, tmp_path, dtype, order):
    array = np.random.default_rng(1).random((67, 5, 130)) < 0.4
    np.save(tmp_path / "in.npy", np.asarray(array, dtype, order=order))
    assert voxvk("convert", "in.npy", "out.npy")["voxels"] == array.sum()
    assert np.array_equal(np.load(tmp_path / "out.npy"), array)


def test_a_fortran_array_with_planes_of_megabytes_is_read(voxvk, tmp_path):
    array = np.zeros((1500, 1100, 5), bool, order="F")
    array[3:1400, 700:, 1:3] = array[-1, -1, -1] = array[0, 0, 0] = True
    np.save(tmp_path / "in.npy", array)
    voxvk("convert", "in.npy", "out.npy")
    assert np.array_equal(np.load(tmp_path / "out.npy"), array)


def test_npz_has_the_placement_and_the_attributes(export):
    path, truth = export("a.npz", "--attributes", "color,normal")
    file = np.load(path, allow_pickle=False)
    assert np.array_equal(file["voxels"], truth.array)
    assert (list(file["origin"]), file["voxel_size"]) == (list(truth.origin), truth.size)

    padded = np.pad(truth.array, 1)
    around = [np.roll(padded, step, axis) for axis in range(3) for step in (-1, 1)]
    exposed = (padded & ~np.all(around, axis=0))[1:-1, 1:-1, 1:-1]
    indices = file["indices"]
    assert len(indices) == exposed.sum() and exposed[tuple(indices.T)].all()
    brightest = [indices[file["colors"][:, channel].argmax()] for channel in range(3)]
    assert [voxel.argmax() for voxel in brightest] == [0, 1, 2]
    on_the_floor = (indices[:, 2] == 0) & (indices[:, :2] == 5).all(axis=1)
    assert file["normals"][on_the_floor].tolist() == [[0, 0, -1]]
    assert np.allclose(np.linalg.norm(file["normals"], axis=1), 1, atol=1e-4)


def test_npz_without_attributes_has_three_members(export):
    assert np.load(export("a.npz")[0]).files == ["voxels", "origin", "voxel_size"]
