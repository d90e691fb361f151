"""The names, parameters and defaults that were released. Never edit them: only add.

`docs/releases.md` says what is promised.
"""

import inspect
from importlib import resources
from inspect import Parameter

import pytest

import voxvk
import voxvk.dask

# Each function here has the signature of the one that it is named after.


def voxelize(
    mesh,
    *,
    grid=None,
    voxel_size=None,
    bounds=None,
    center=False,
    pad=0,
    mode="solid",
    fill="auto",
    variant="fast",
    cutoff=None,
    device="auto",
    attributes=(),
    vertex_colors=None,
    threads=None,
    memory_limit=None,
): ...
def load(path): ...
def to_numpy(self, start=None, stop=None): ...
def indices(self): ...
def contains(self, points): ...
def attributes(self): ...
def save(self, path, *, up=None): ...
def render(
    self, path=None, *, size=(800, 600), view="corner", cut=None, up=None, device="auto"
): ...
def attribute_rows(indices, colors, normals): ...
def to_array(voxels, chunks=256): ...
def voxelize_files(
    client,
    files,
    out_dir,
    *,
    format="svo",
    root=None,
    skip_existing=False,
    retries=2,
    up=None,
    **options,
): ...
def file_result(*, input, output, status, count=None, warnings=(), error=None): ...


SIGNATURES = [
    (voxelize, voxvk.voxelize),
    (load, voxvk.load),
    (to_numpy, voxvk.Voxels.to_numpy),
    (indices, voxvk.Voxels.indices),
    (contains, voxvk.Voxels.contains),
    (attributes, voxvk.Voxels.attributes),
    (save, voxvk.Voxels.save),
    (render, voxvk.Voxels.render),
    (attribute_rows, voxvk.Attributes),
    (to_array, voxvk.dask.to_array),
    (voxelize_files, voxvk.dask.voxelize_files),
    (file_result, voxvk.dask.FileResult),
]
VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


@pytest.mark.parametrize(("released", "current"), SIGNATURES, ids=lambda value: value.__name__)
def test_every_released_call_still_binds(released, current):
    before, now = (inspect.signature(function).parameters for function in (released, current))
    for place, (name, old) in enumerate(before.items()):
        if old.kind in VARIADIC:
            assert old.kind in [new.kind for new in now.values()]
            continue
        new = now[name]
        assert new.kind in (old.kind, Parameter.POSITIONAL_OR_KEYWORD), name
        if old.kind is Parameter.POSITIONAL_OR_KEYWORD:
            assert list(now)[place] == name
        if old.default is not Parameter.empty:
            assert (new.default, type(new.default)) == (old.default, type(old.default)), name
    for name, new in now.items():
        is_optional = new.default is not Parameter.empty or new.kind in VARIADIC
        assert name in before or is_optional, f"{name} is new, so it needs a default"


def test_the_modules_export_their_names():
    names = {"Attributes", "Voxels", "VoxvkWarning", "__version__", "load", "voxelize"}
    assert names <= set(voxvk.__all__) & set(dir(voxvk))
    names = {"FileResult", "to_array", "voxelize_files"}
    assert names <= set(voxvk.dask.__all__) & set(dir(voxvk.dask))
    assert isinstance(voxvk.__version__, str)
    assert (resources.files(voxvk) / "py.typed").is_file()


def test_the_classes_keep_their_bases():
    assert issubclass(voxvk.VoxvkWarning, UserWarning)
    # Programs unpack it, so even one more field would break them.
    assert issubclass(voxvk.Attributes, tuple)
    assert voxvk.Attributes._fields == ("indices", "colors", "normals")
