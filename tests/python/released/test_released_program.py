"""The package as a released program uses it. Never edit a test to make a change pass: only add."""

import base64
import copy
import pickle
import weakref
from types import SimpleNamespace

import numpy as np
import pytest

from voxvk import Attributes, Voxels, VoxvkWarning, load, voxelize

# The tetrahedron x/4 + y/2 + z < 1, moved to (10, -20, 30).
VERTICES = [[10, -20, 30], [14, -20, 30], [10, -18, 30], [10, -20, 31]]
FACES = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]
WEDGE = (VERTICES, FACES)
CORNER = (10.0, -20.0, 30.0)
# Its voxels at grid 16.
ARRAY = np.fromfunction(lambda x, y, z: x + 2 * y + 4 * z + 3.5 < 16, (16, 16, 16))

# `pickle.dumps(voxelize(WEDGE, grid=16))`, by commit 08b647d.
PICKLE = """
gASVmAEAAAAAAACMBXZveHZrlIwGVm94ZWxzlJOUKYGUfZQojANzdm+UQ7CJU1ZPDQoaCgEAAAAQAAAAEAAAABAAAAAAAAAA
AAAkQAAAAAAAADTAAAAAAAAAPkAAAAAAAADQP1QAAAAAAAAAVFJFRQEAAABYAAAAAAAAAAEAAAAAAAEAAgAAAAAAAQADAAAA
AAADAAUAAAAAAA8ACQAAAAAAAwD///9/fwEBAP9/fwEBAAAAfwEBAAAAAAABAAAAAAAAAH8BAQAAAAAAAQAAAAAAAABFTkQA
RjtQJZSMBWZhY3RzlH2UKIwHdGltaW5nc5R9lCiMBGxvYWSURz9kbkwN9YwJjAVzZXR1cJRHAAAAAAAAAACMBnJlcGFpcpRH
P5Roh6jWTX+MBHNuYXCURz+vAbhm5DqojANiaW6URz+Wqgh8pkPMjARmaWxslEc/w+d9Ujs2N4wGb2N0cmVllEc/h9+gDifg
8IwFYnVpbGSURz/SDO1OTJQtdYwGZGV2aWNllIwDY3B1lIwCdXCUjAF5lHWMB3RocmVhZHOUSwB1Yi4=
"""


@pytest.fixture
def voxels():
    return voxelize(WEDGE, grid=16)


@pytest.fixture
def file(tmp_path):
    lines = [f"v {x} {y} {z}" for x, y, z in VERTICES]
    lines += [f"f {a + 1} {b + 1} {c + 1}" for a, b, c in FACES]
    (tmp_path / "wedge.obj").write_text("\n".join(lines))
    return tmp_path / "wedge.obj"


def test_the_forms_of_a_mesh(voxels, file):
    arrays = np.array(VERTICES, ">f4", order="F"), np.array(FACES, np.uint8)
    holder = SimpleNamespace(vertices=VERTICES, faces=FACES)
    for mesh in (file, str(file), arrays, list(WEDGE), holder):
        assert voxelize(mesh=mesh, grid=16) == voxels


@pytest.mark.parametrize(
    ("keywords", "grid"),
    [
        ({}, ((256, 256, 256), CORNER, 1 / 64)),
        ({"grid": (16, 4, 8)}, ((16, 4, 8), CORNER, 0.5)),
        ({"grid": np.int64(16)}, ((16, 16, 16), CORNER, 0.25)),
        ({"voxel_size": 0.25, "pad": 2}, ((20, 12, 8), (9.5, -20.5, 29.5), 0.25)),
        ({"grid": 16, "center": True}, ((16, 16, 16), (10, -21, 28.5), 0.25)),
        ({"grid": 32, "bounds": [CORNER, (18, -12, 38)]}, ((32, 32, 32), CORNER, 0.25)),
        ({"grid": 32, "bounds": (*CORNER, 18, -12, 38)}, ((32, 32, 32), CORNER, 0.25)),
    ],
)
def test_placement(keywords, grid):
    voxels = voxelize(WEDGE, **keywords)
    assert (voxels.dims, voxels.origin, voxels.voxel_size) == grid


def test_modes():
    solid, conservative, thin, filled = (
        voxelize(WEDGE, grid=16, mode=mode).to_numpy()
        for mode in ("solid", "conservative", "thin", "filled")
    )
    assert np.array_equal(solid, ARRAY) and np.array_equal(filled, solid | conservative)
    assert (thin <= conservative).all() and 0 < thin.sum() < conservative.sum()


def test_fills():
    shifted = np.add(VERTICES, [1, 0.25, 0.25])
    overlap = np.vstack([VERTICES, shifted]), np.vstack([FACES, np.add(FACES, 4)])
    auto, nonzero, parity = (
        voxelize(overlap, grid=32, fill=fill) for fill in ("auto", "nonzero", "parity")
    )
    assert auto == nonzero and nonzero.count > parity.count


def test_variants(voxels):
    for variant in ("fast", "naive", "branchless", "indexed", "combined"):
        assert voxelize(WEDGE, grid=16, variant=variant) == voxels

    def surface(**keywords):
        return voxelize(WEDGE, grid=16, mode="conservative", **keywords)

    for variant in ("triangle", "fragment", "hybrid", "scanline-slv"):
        assert surface(variant=variant) == surface()
    assert surface(variant="hybrid", cutoff=1.5) == surface()
    for variant in ("scanline-rlv", "scanline-ilv", "scanline-bresenham"):
        assert surface(variant=variant).count > 0


def test_devices_and_resources(voxels):
    name = voxelize(WEDGE, grid=16, device="vulkan").device
    assert name != "cpu" and voxelize(WEDGE, grid=16, device=name[1:]).device == name
    assert voxelize(WEDGE, grid=16, device=0).device != "cpu"
    assert voxelize(WEDGE, grid=16, device="cpu").device == "cpu"
    for limit in (1 << 30, "1073741824", "999999K", "512M", "512MB", "512MiB", "1.5G", "1t"):
        assert voxelize(WEDGE, grid=16, threads=1, memory_limit=limit) == voxels


def test_attributes():
    rows = voxelize(WEDGE, grid=16, attributes="normal", vertex_colors=[[1, 2, 3]] * 4).attributes()
    indices, colors, normals = rows
    assert isinstance(rows, Attributes)
    assert rows.indices is indices and rows.colors is colors and rows.normals is normals
    assert [array.dtype for array in rows] == [np.int32, np.uint8, np.float32]
    assert {array.shape for array in rows} == {(len(indices), 3)}
    assert ARRAY[tuple(indices.T)].all() and (colors == [1, 2, 3]).all()
    assert np.allclose(np.linalg.norm(normals, axis=1), 1, atol=1e-3)

    red = SimpleNamespace(vertices=VERTICES, faces=FACES, vertex_colors=[[1.0, 0, 0, 1]] * 4)
    for names in ("color", "colors", "colour", ["color"]):
        _, colors, normals = voxelize(red, grid=16, attributes=names).attributes()
        assert (colors == [255, 0, 0]).all() and normals is None
    assert voxelize(red, grid=16, attributes="normals").attributes().colors is None
    for names in ("color,normal", ("normal", "color")):
        assert all(rows is not None for rows in voxelize(red, attributes=names).attributes())

    for kind in ("vertex", "face"):
        visual = SimpleNamespace(kind=kind, **{f"{kind}_colors": [[4, 5, 6, 255]] * 4})
        like_trimesh = SimpleNamespace(vertices=VERTICES, faces=FACES, visual=visual)
        colors = voxelize(like_trimesh, grid=16, attributes="color").attributes().colors
        assert (colors == [4, 5, 6]).all()


def test_properties(voxels):
    assert isinstance(voxels, Voxels) and voxels.count == ARRAY.sum()
    values = (voxels.count, voxels.dims, voxels.origin, voxels.voxel_size, voxels.device)
    assert [type(value) for value in values] == [int, tuple, tuple, float, str]
    assert [type(value) for value in voxels.dims + voxels.origin] == [int] * 3 + [float] * 3
    assert isinstance(voxels.timings, dict)
    assert {"load", "repair", "snap", "bin", "fill", "octree", "build"} <= set(voxels.timings)
    assert {type(value) for value in voxels.timings.values()} == {float}


def test_arrays(voxels):
    for array in (voxels.to_numpy(), np.asarray(voxels)):
        assert array.dtype == np.bool_ and np.array_equal(array, ARRAY)
    assert np.asarray(voxels, np.float32).dtype == np.float32
    assert np.array_equal(voxels.to_numpy((1, 2, 0), (9, 5, 2)), ARRAY[1:9, 2:5, :2])
    assert np.array_equal(voxels.to_numpy(stop=[3, 2, 1]), ARRAY[:3, :2, :1])

    indices = voxels.indices()
    assert indices.dtype == np.int32 and sorted(indices.tolist()) == np.argwhere(ARRAY).tolist()
    inside = voxels.contains([[[13.1, -19.9, 30.1], [0, 0, 0]]])
    assert inside.dtype == np.bool_ and inside.tolist() == [[True, False]]


def test_results_compare_hash_copy_and_pickle(voxels):
    assert voxels != voxelize(WEDGE, grid=17) and voxels != "voxels"
    assert len({voxels, copy.deepcopy(voxels), pickle.loads(pickle.dumps(voxels))}) == 1
    assert weakref.ref(voxels)() is voxels


def test_a_released_pickle_opens(voxels, tmp_path):
    older = pickle.loads(base64.b64decode(PICKLE))
    assert older == voxels and older.device == "cpu" and "build" in older.timings
    older.save(tmp_path / "older.svo")
    assert load(tmp_path / "older.svo") == voxels


def test_saving_and_loading(voxels, tmp_path):
    extensions = ["svo", "npy", "npz", "binvox", "vox", "vdb", "nrrd", "octree", "bt"]
    for extension in [*extensions, "ply", "glb", "obj", "png"]:
        assert voxels.save(tmp_path / f"out.{extension}") is None
        assert (tmp_path / f"out.{extension}").stat().st_size > 0
    for extension in ("svo", "npy", "binvox"):
        loaded = load(str(tmp_path / f"out.{extension}"))
        assert np.array_equal(loaded, ARRAY) and (loaded.timings, loaded.device) == ({}, None)
    assert {"voxels", "origin", "voxel_size"} <= set(np.load(tmp_path / "out.npz"))

    for up in "yz":
        voxels.save(str(tmp_path / f"{up}.vox"), up=up)
    default, y, z = ((tmp_path / f"{stem}.vox").read_bytes() for stem in ("out", "y", "z"))
    assert default == y != z


def test_pictures(voxels, tmp_path):
    pixels = voxels.render(tmp_path / "out.png", size=(24, 16))
    assert (pixels.shape, pixels.dtype) == ((16, 24, 3), np.uint8)
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")

    def draw(**keywords):
        return voxels.render(size=32, device="cpu", **keywords).tobytes()

    sides = ("corner", "front", "back", "left", "right", "top", "bottom")
    assert len({draw(view=side) for side in sides}) == len(sides)
    assert draw(view=(90, 0)) == draw(view="right")
    assert draw() == draw(up="y") != draw(up="z")
    assert len({draw(), *(draw(cut=(axis, 0.5)) for axis in "xyz")}) == 4


@pytest.mark.parametrize(
    ("error", "call"),
    [
        (ValueError, lambda: voxelize(WEDGE, grid=0)),
        (ValueError, lambda: voxelize(WEDGE, grid=8, voxel_size=1)),
        (ValueError, lambda: voxelize(WEDGE, mode="no such mode")),
        (ValueError, lambda: voxelize((VERTICES, [[0, 1, 4]]))),
        (ValueError, lambda: voxelize(WEDGE, grid=8).attributes()),
        (ValueError, lambda: voxelize(WEDGE, grid=8).save("out.unknown")),
        (ValueError, lambda: load(__file__)),
        (TypeError, lambda: voxelize(1)),
        (FileNotFoundError, lambda: voxelize("missing.ply")),
        (FileNotFoundError, lambda: load("missing.svo")),
        (MemoryError, lambda: voxelize(WEDGE, grid=16384, memory_limit="1M", device="cpu")),
        (RuntimeError, lambda: voxelize(WEDGE, device=99)),
    ],
)
def test_errors_keep_their_classes(error, call):
    with pytest.raises(error):
        call()


def test_warnings_keep_their_class():
    with pytest.warns(VoxvkWarning):
        voxelize(WEDGE, grid=4, bounds=(0, 0, 0, 1, 1, 1))
