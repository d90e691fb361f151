"""Inputs, keywords, errors and warnings."""

import errno
import inspect
from types import SimpleNamespace

import numpy as np
import pytest
import trimesh
from shapes import COLORS, FACES, VERTICES, WEDGE, wedge_array

from voxvk import VoxvkWarning, load, voxelize
from voxvk._job import Job

pytestmark = pytest.mark.filterwarnings("error::voxvk.VoxvkWarning")


def test_every_form_of_mesh(wedge):
    forms = [
        wedge,
        str(wedge),
        WEDGE,
        [VERTICES.tolist(), FACES.tolist()],
        SimpleNamespace(vertices=VERTICES, faces=FACES),
        trimesh.Trimesh(*WEDGE),
    ]
    for mesh in forms:
        assert np.array_equal(voxelize(mesh, grid=32).to_numpy(), wedge_array(32))


@pytest.mark.parametrize("code", np.typecodes["AllInteger"] + np.typecodes["Float"])
def test_every_dtype_and_layout(code):
    def unaligned(array):
        return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)

    layouts = [
        np.asfortranarray,
        unaligned,
        lambda array: array.astype(array.dtype.newbyteorder()),
        lambda array: np.repeat(array, 2, axis=1)[:, ::2],
        lambda array: array[::-1].copy()[::-1],
    ]
    vertices, faces = (VERTICES + 20).astype(code), FACES.astype(code)
    for layout in layouts:
        voxels = voxelize((layout(vertices), layout(faces)), grid=16)
        assert voxels.origin == (30, 0, 50)
        assert np.array_equal(voxels.to_numpy(), wedge_array(16))


@pytest.mark.parametrize(
    ("keywords", "flags"),
    [
        ({}, ""),
        ({"grid": np.array([40, 30, 20]), "center": True}, "--grid 40,30,20 --center"),
        ({"voxel_size": np.float32(0.125), "pad": 2}, "--voxel-size 0.125 --pad 2"),
        ({"bounds": [[9, -21, 29], [12, -19, 31]]}, "--bounds 9,-21,29,12,-19,31"),
        ({"bounds": (9, -21, 29, 12, -19, 31)}, "--bounds 9,-21,29,12,-19,31"),
        ({"mode": "thin", "threads": 1, "memory_limit": "1.5G"}, "--mode thin"),
        (
            {"mode": "filled", "attributes": "color,normal"},
            "--mode filled --attributes color,normal",
        ),
        (
            {"mode": "conservative", "variant": "scanline-ilv", "device": "cpu"},
            "--mode conservative --variant scanline-ilv",
        ),
        ({"grid": 20, "mode": "thin", "variant": "hybrid", "cutoff": 9}, "--grid 20 --mode thin"),
    ],
)
def test_keywords_agree_with_the_command_line(voxvk, wedge, tmp_path, keywords, flags):
    voxvk(wedge, *flags.split())
    assert voxelize(wedge, **keywords) == load(tmp_path / "wedge.svo")


def test_fill():
    doubled = (VERTICES, np.vstack([FACES, FACES]))
    assert voxelize(doubled, grid=32, fill="nonzero").count == wedge_array(32).sum()
    with pytest.warns(VoxvkWarning, match="the result is empty"):
        assert voxelize(doubled, grid=32, fill="parity").indices().shape == (0, 3)


def test_devices():
    native, vulkan = (voxelize(WEDGE, grid=32, device=name) for name in ("cpu", 0))
    assert native == vulkan
    assert native.device == "cpu" != vulkan.device


def test_dask_has_the_same_keywords_and_defaults():
    def defaults(function):
        return {name: p.default for name, p in inspect.signature(function).parameters.items()}

    expected = defaults(voxelize)
    del expected["mesh"], expected["vertex_colors"]
    assert defaults(Job.of) == expected


def test_colors_from_arrays_and_objects(wedge):
    expected = voxelize(wedge, grid=32, attributes="color")
    with_alpha = np.column_stack([COLORS, [7] * 4])
    for colors in (COLORS, COLORS / 255, with_alpha):
        assert voxelize(WEDGE, grid=32, vertex_colors=colors) == expected
    plain = SimpleNamespace(vertices=VERTICES, faces=FACES, vertex_colors=COLORS)
    for mesh in (plain, trimesh.Trimesh(*WEDGE, vertex_colors=COLORS)):
        assert voxelize(mesh, grid=32, attributes=["color"]) == expected
    by_face = voxelize(trimesh.Trimesh(*WEDGE, face_colors=COLORS), grid=32, attributes="color")
    assert set(map(tuple, by_face.attributes().colors)) == set(map(tuple, COLORS))


@pytest.mark.parametrize(
    ("mesh", "error", "text"),
    [
        (None, TypeError, "must be a path"),
        ((VERTICES, FACES, FACES), TypeError, "must be a path"),
        ((VERTICES[:, :2], FACES), ValueError, r"vertices .* not \(4, 2\)"),
        ((VERTICES, FACES.ravel()), ValueError, r"faces .* not \(12,\)"),
        ((VERTICES, [[0, 1, 2], [0, 1]]), ValueError, "face 1 .* has 2 corners"),
        ((VERTICES, [[0, 1, 2], [0, 1, 2, 4]]), ValueError, "face 1 has the vertex index 4"),
        ((VERTICES, [[0, 1, 2], 3]), ValueError, "each be a list"),
        ((VERTICES, np.insert(FACES, 0, 3, axis=1)), ValueError, r"pass faces\[:, 1:\]"),
        (([[0, 0, 0], [0, 1]], FACES), ValueError, "equal length"),
        (["a.stl", "b.stl"], TypeError, "labels takes several"),
        ((VERTICES, FACES[:0]), ValueError, "no faces"),
        ((VERTICES[:0], FACES), ValueError, "there are 0 vertices"),
        ((VERTICES, FACES - 1), ValueError, "face 0 has the vertex index -1"),
        ((VERTICES, FACES + 1), ValueError, "face 1 has the vertex index 4"),
        ((VERTICES, FACES + 2**32), ValueError, "index 4294967296"),
        ((VERTICES, FACES / 2), ValueError, "index 0.5"),
        ((VERTICES, FACES * np.nan), ValueError, "index nan"),
        ((VERTICES * np.inf, FACES), ValueError, "not finite"),
        ((VERTICES * 1j, FACES), TypeError, "not complex"),
        ((VERTICES, FACES > 0), TypeError, "not bool"),
    ],
)
def test_bad_meshes(mesh, error, text):
    with pytest.raises(error, match=text):
        voxelize(mesh)


@pytest.mark.parametrize(
    ("keywords", "error", "text"),
    [
        ({"grid": -1}, ValueError, "grid must be from 1"),
        ({"grid": 2**70}, ValueError, "grid must be from 1"),
        ({"grid": 2.5}, TypeError, "must be an integer"),
        ({"grid": (4, 4)}, ValueError, "one integer or 3"),
        ({"grid": 4, "voxel_size": 1}, ValueError, "exclude each other"),
        ({"voxel_size": 0}, ValueError, "voxel size"),
        ({"voxel_size": 1e-9}, ValueError, "voxels"),
        ({"bounds": [0, 1]}, ValueError, "bounds must be"),
        ({"pad": -1}, ValueError, "pad must be"),
        ({"mode": "hollow"}, ValueError, "unknown mode 'hollow'; use solid"),
        ({"variant": "naive", "device": "cpu"}, ValueError, "only as Vulkan shaders"),
        ({"cutoff": 1}, ValueError, "has no cutoff"),
        ({"attributes": ["weight"]}, ValueError, "unknown attribute 'weight'"),
        ({"vertex_colors": COLORS[:3]}, ValueError, "3 colours for 4 vertices"),
        ({"vertex_colors": COLORS * 1.0}, ValueError, "floats from 0 to 1"),
        ({"threads": 0}, ValueError, "threads must be"),
        ({"memory_limit": "plenty"}, ValueError, "memory_limit"),
        ({"memory_limit": "20M", "grid": 16384}, MemoryError, "the limit is 20 MiB"),
        ({"memory_limit": "20MB", "grid": 16384}, MemoryError, "the limit is 19 MiB"),
        ({"device": "no such device"}, RuntimeError, "there is no device"),
    ],
)
def test_bad_keywords(keywords, error, text):
    with pytest.raises(error, match=text):
        voxelize(WEDGE, **keywords)


@pytest.mark.parametrize("read", [voxelize, load])
def test_bad_files(tmp_path, read):
    path = tmp_path / "a.ply"
    with pytest.raises(FileNotFoundError) as caught:
        read(path)
    assert (caught.value.errno, caught.value.filename) == (errno.ENOENT, str(path))
    path.write_text("ply\nnonsense")
    with pytest.raises(ValueError, match=r"a\.ply"):
        read(path)


def test_warnings_name_the_file_and_the_callers_line(wedge):
    wedge.write_text(wedge.read_text().replace("f 2 3 4\n", "frobnicate 1\n"))
    with pytest.warns(VoxvkWarning) as caught:
        assert voxelize(wedge, grid=32).count == wedge_array(32).sum()
    reading, repair, guess, _hint = (str(warning.message) for warning in caught)
    assert "guess" in guess
    assert "frobnicate" in reading
    assert repair.startswith(f"{wedge}: repaired the mesh: closed 1 hole")
    assert {warning.filename for warning in caught} == {__file__}


def test_terrain_is_filled_below_along_the_up_axis_and_warned_of_otherwise():
    # A roof over a square of side 4, with its ridge at z = 1.
    vertices = [[x, y, 1 - abs(x - 2) / 2] for x in (0, 2, 4) for y in (0, 4)]
    roof = (vertices, [[0, 2, 3], [0, 3, 1], [2, 4, 5], [2, 5, 3]])
    with pytest.warns(VoxvkWarning) as caught:
        assert voxelize(roof, grid=32).count == 0
    assert any("--fill below --up z" in str(warning.message) for warning in caught)
    with pytest.warns(VoxvkWarning, match="repaired"):
        assert voxelize(roof, grid=32, fill="below", up="z").count == 32 * 32 * 4
    with pytest.raises(ValueError, match="up axis"):
        voxelize(roof, fill="below", up="x")
