"""Slicing, and voxels from arrays."""

import tracemalloc

import numpy as np
import pytest
from shapes import WEDGE, wedge_array

from voxvk import Voxels, _slicing, distance, fractions, labels, voxelize

pytestmark = pytest.mark.filterwarnings("error::voxvk.VoxvkWarning")

DIMS = (23, 14, 9)
MAKERS = [voxelize, labels, fractions, distance]


def random_key(rng):
    def part(side):
        ends = [None if rng.random() < 0.4 else rng.integers(-side - 2, side + 2) for _ in "ab"]
        choices = [
            int(rng.integers(-side, side)),
            slice(*ends),
            slice(*ends, rng.choice([-7, -2, -1, 2, 5])),
            rng.integers(-side, side, 3).tolist(),
            rng.integers(-side, side, (2, 1)),
        ]
        return choices[rng.integers(len(choices))]

    key = [part(side) for side in DIMS[: rng.integers(4)]]
    if rng.random() < 0.3:
        key.insert(rng.integers(len(key) + 1), None)
    return tuple(key)


@pytest.mark.parametrize("most", [200, 1 << 20])
@pytest.mark.parametrize("make", MAKERS)
def test_slices_are_those_of_the_array(make, most, monkeypatch):
    monkeypatch.setattr(_slicing, "_MAX_BOX", most)
    monkeypatch.setattr(_slicing, "_MAX_PICKED", most)
    voxels, rng = make(WEDGE, grid=DIMS), np.random.default_rng(1)
    array = voxels.to_numpy()
    assert (voxels.shape, voxels.ndim) == (array.shape, array.ndim)
    keys = [..., (..., 2), (1, 1, 1), (1, 1, 1, ...), True, [], array > 0, array[:, 0, 0] > 0]
    keys += [([0, 22], [0, 13], [0, 8]), np.s_[::-1, ::-1, ::-1], np.s_[::22, ::13, ::8]]
    for key in keys + [random_key(rng) for _ in range(60)]:
        ours, expected = voxels[key], array[key]
        assert (type(ours), ours.dtype) == (type(expected), expected.dtype), key
        assert np.array_equal(ours, expected), key


def test_wrong_keys_and_loops():
    voxels = voxelize(WEDGE, grid=DIMS)
    for key in (23, (0, -15), (0, 0, 0, 0), 1.5, "x", [23], (..., ...)):
        with pytest.raises(IndexError):
            voxels[key]
    with pytest.raises(TypeError, match="not iterable"):
        iter(voxels)


def test_slices_of_a_large_grid_take_little_memory():
    voxels = voxelize(WEDGE, grid=1024)
    x, y, z = np.random.default_rng(1).integers(300, size=(3, 1000)) * [[3], [1], [1]]
    tracemalloc.start()
    try:
        plane, coarse, points = voxels[:, :, 7], voxels[::64, ::64, ::64], voxels[x, y, z]
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 4 << 20
    assert np.array_equal(plane, wedge_array(1024, (0, 0, 7), (1024, 1024, 8))[..., 0])
    assert np.array_equal(points, x + 2 * y + 4 * z + 3.5 < 1024)
    assert np.array_equal(coarse, np.tensordot([64, 128, 256], np.indices([16] * 3), 1) < 1021)


def test_bounds():
    voxels = voxelize(WEDGE, voxel_size=(0.5, 0.25, 1), pad=1)
    assert voxels.bounds.tolist() == [[9.5, -20.25, 29], [14.5, -17.75, 32]]
    assert voxelize(WEDGE, voxel_size=voxels.spacing, bounds=voxels.bounds) == voxels

    class Turned:
        shape = (2, 3, 4)
        affine = np.array([[0, -2, 0, 0], [1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])

    turned = Voxels.from_numpy(np.ones(Turned.shape, bool), like=Turned())
    assert turned.bounds.tolist() == [[-5, -0.5, -0.5], [1, 1.5, 3.5]]


@pytest.mark.parametrize("make", MAKERS)
def test_from_numpy_undoes_to_numpy(make):
    voxels = make(WEDGE, grid=DIMS, stretch=True)
    array, names = voxels.to_numpy(), [label.name for label in voxels.labels] or None
    keywords = {"field": voxels.field, "names": names}
    place = {"origin": voxels.origin, "voxel_size": voxels.voxel_size}
    assert Voxels.from_numpy(array, **place, **keywords) == voxels
    assert Voxels.from_numpy(array, like=voxels, **keywords) == voxels


@pytest.mark.parametrize("code", "?" + np.typecodes["AllInteger"] + np.typecodes["Float"])
def test_from_numpy_takes_every_dtype_and_layout(code):
    array = np.random.default_rng(1).integers(3, size=(5, 6, 7)).astype(code)
    unaligned = np.frombuffer(b"\0" + array.tobytes(), code, offset=1).reshape(array.shape)
    swapped = array.astype(array.dtype.newbyteorder())
    strided = np.repeat(array, 2, axis=1)[:, ::2]
    for layout in (array, np.asfortranarray(array), unaligned, swapped, strided, array.tolist()):
        voxels = Voxels.from_numpy(layout)
        assert np.array_equal(voxels, array)
        assert voxels.field == (None if code == "?" else "label")
    assert (voxels.origin, voxels.voxel_size) == ((0, 0, 0), 1)


def test_from_numpy_refuses():
    cube = np.ones((2, 2, 2))
    for array, keywords, text in [
        (cube[0], {}, "three axes"),
        (cube[:0], {}, "three axes"),
        (cube, {"origin": (0, np.nan, 0)}, "origin must be"),
        (cube, {"voxel_size": -1}, "voxel_size must be"),
        (cube, {"like": voxelize(WEDGE, grid=8)}, r"like has \(8, 8, 8\)"),
        (cube, {"like": Voxels.from_numpy(cube), "voxel_size": 2}, "whole grid"),
        (cube, {"names": ["a"], "field": "distance"}, "names are for labels"),
        (cube * 2, {"field": "fraction"}, "between 0 and 1"),
    ]:
        with pytest.raises(ValueError, match=text):
            Voxels.from_numpy(array, **keywords)
