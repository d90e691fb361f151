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
