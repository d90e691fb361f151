"""Every argument of every public call, with values of the wrong kind and with NumPy's."""

import inspect
import re
from types import SimpleNamespace

import numpy as np
import pytest
from shapes import WEDGE

import voxvk
import voxvk.dask
from voxvk._job import keywords_but

pytestmark = pytest.mark.filterwarnings("ignore::voxvk.VoxvkWarning")

ODD_VALUES = [
    *(None, object(), "?", b"?", 1j, -1.5, float("nan"), -(10**400), {}, {"a": 1}, {1, 2, 3}, len),
    *([], [None] * 2, ["a", "b", "c"], [[1], [1, 2]], (object(), object())),
    *(np.float32(-2.5), np.array(-2), np.zeros((2, 2)), np.array(["a", "b"]), np.array(None)),
]
# The library words these errors itself, and calls some arguments otherwise.
OTHER_WORDS = {
    "mesh": "vertices|faces",
    "meshes": "mesh|vertices|faces",
    "mesh_space": "space",
    "voxel_size": "voxel size",
    "hollow": "wall",
    "attributes": "attribute",
    "path": "format|picture|svo",
    "view": "direction",
}


class Unreached(Exception):
    pass


def refuse_work():
    raise Unreached


def calls():
    """Each function, arguments with which it works, and what its `**options` take."""
    voxels, grid = voxvk.voxelize(WEDGE, grid=4), {"grid": 4}
    voxels.save("a.svo")
    client = SimpleNamespace(map=None, nthreads=refuse_work)
    files = {"client": client, "files": ["a.obj"], "out_dir": "out"}
    return [
        (voxvk.voxelize, {"mesh": WEDGE, **grid}, ()),
        (voxvk.voxelize_to_svo, {"mesh": WEDGE, "path": "b.svo", **grid}, ()),
        (voxvk.labels, {"meshes": [WEDGE], **grid}, ()),
        (voxvk.fractions, {"mesh": WEDGE, **grid}, ()),
        (voxvk.distance, {"mesh": WEDGE, **grid}, ()),
        (voxvk.load, {"path": "a.svo"}, ()),
        (voxvk.Voxels.from_numpy, {"array": np.ones((2, 2, 2))}, ()),
        (voxels.to_numpy, {}, ()),
        (voxels.contains, {"points": [0, 0, 0]}, ()),
        (voxels.save, {"path": "b.svo"}, ()),
        (voxels.render, {"size": 2, "device": "cpu"}, ()),
        (voxvk.dask.to_array, {"voxels": voxels}, ()),
        (voxvk.dask.voxelize_files, files, keywords_but()),
    ]


def test_an_error_names_its_argument(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    faults, refusals = [], 0
    for function, good, options in calls():
        for name in sorted({*inspect.signature(function).parameters, *options} - {"options"}):
            others = {
                key: it
                for key, it in good.items()
                if key != "grid" or name not in ("like", "voxel_size")
            }
            for value in ODD_VALUES:
                # A text may be a device's name, and only Vulkan could tell.
                if name == "device" and np.ndim(np.array(value, object)) == 0:
                    value = None
                try:
                    function(**{**others, name: value})
                except (Unreached, FileNotFoundError):
                    pass
                except Exception as error:
                    refusals += 1
                    is_named = re.search(f"{name}|{OTHER_WORDS.get(name, name)}", str(error))
                    if type(error) not in (TypeError, ValueError) or not is_named:
                        faults.append(f"{function.__name__}({name}={value!r:.30}): {error!r:.150}")
    assert not faults, "\n".join(faults)
    assert refusals > 1000


def test_a_mistyped_keyword_is_told_the_nearest(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for function, good, options in calls():
        for name in {*inspect.signature(function).parameters, *options} - {"options"}:
            text = rf"^{function.__name__}\(\) .* '{name}_'; did you mean '{name}'\?$"
            with pytest.raises(TypeError, match=text):
                function(**good, **{f"{name}_": 1})
    with pytest.raises(TypeError, match="did you mean 'voxel_size'"):
        voxvk.fractions(WEDGE, pitch=1)
    with pytest.raises(TypeError, match=r"^labels\(\) .* 'field'"):
        voxvk.labels(WEDGE, field="label")


def test_numpy_scalars_count_as_pythons():
    plain = {"grid": 16, "pad": 1, "center": True, "offset": 0.25, "mode": "solid", "threads": 1}
    plain |= {"memory_limit": 2e9, "device": "cpu", "up": "z"}
    expected = voxvk.voxelize(WEDGE, attributes=None, **plain)
    assert voxvk.voxelize(WEDGE, **{key: np.array(it)[()] for key, it in plain.items()}) == expected
    assert np.array_equal(
        expected.render(
            size=np.int8(9), view=np.array([90, 0]), cut=("z", np.float32(0.5)), device="cpu"
        ),
        expected.render(size=9, view="right", cut=("z", 0.5), device="cpu"),
    )
    assert voxvk.dask.to_array(expected, np.array([8, 4, 16])).numblocks == (2, 4, 1)
