"""Distances, offsets, smooth meshes and combining."""

import numpy as np
import pytest
import trimesh

import voxvk

BALL = trimesh.creation.icosphere(5)


def centres(voxels):
    indices = np.moveaxis(np.indices(voxels.dims), 0, -1)
    return voxels.origin + (indices + 0.5) * voxels.voxel_size


def test_dense_distances_and_a_band_agree():
    dense = voxvk.distance(BALL, grid=30, pad=3)
    array = dense.to_numpy()
    assert array.dtype == np.float32 and dense.band is None
    assert np.abs(array - (np.linalg.norm(centres(dense), axis=-1) - 1)).max() < 1e-3
    assert (voxvk.distance(BALL, grid=30, pad=3, signed=False).to_numpy() == np.abs(array)).all()

    banded = voxvk.distance(BALL, grid=30, pad=3, band=2)
    indices, values = banded.sparse()
    assert len(indices) == (np.abs(array) < banded.band).sum()
    assert (values == array[tuple(indices.T)]).all()


def test_operators_combine_and_a_wall_is_what_shrinking_leaves():
    solid = voxvk.voxelize(BALL, grid=40)
    core, wall = (voxvk.voxelize(BALL, grid=40, **it) for it in ({"offset": -0.2}, {"hollow": 0.2}))
    assert solid - core == wall and wall | core == solid and (wall & core).count == 0
    with pytest.raises(TypeError):
        solid | 1
    with pytest.raises(ValueError, match="placed differently"):
        solid & voxvk.voxelize(BALL, grid=8)


@pytest.mark.parametrize("extension", ["stl", "obj", "ply", "glb"])
def test_a_broken_mesh_comes_back_watertight(tmp_path, extension):
    voxels = voxvk.distance((BALL.vertices, BALL.faces), grid=40, band=2)
    with pytest.warns(voxvk.VoxvkWarning, match="repaired"):
        mended = voxvk.distance((BALL.vertices, BALL.faces[3:]), grid=40, band=2)
    mended.save(tmp_path / f"a.{extension}", smooth=True)
    for mesh in (
        trimesh.load_mesh(tmp_path / f"a.{extension}"),
        trimesh.Trimesh(*voxels.to_mesh()),
    ):
        assert mesh.is_volume and mesh.volume == pytest.approx(BALL.volume, rel=0.01)
    with pytest.raises(ValueError, match="smooth"):
        voxels.save(tmp_path / "a.npy", smooth=True)
