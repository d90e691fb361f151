"""Checking the keywords that all ways to voxelize share."""

import inspect
from collections.abc import Iterable
from typing import Any, NamedTuple

from . import _mesh, _native
from ._arguments import (
    MAX_DIM,
    Flag,
    Integer,
    Integers,
    Real,
    byte_count,
    device_name,
    flag,
    is_single,
    path_of,
    real,
    sides,
    spacing_of,
    whole,
    word,
    wrong_type,
)
from ._arrays import Numbers, numbers
from ._engine import borrow
from ._like import GridLike, grid_of
from ._voxels import Voxels

_MAX_THREADS = 1024
_ATTRIBUTES = {
    "color": "color",
    "colors": "color",
    "colour": "color",
    "normal": "normal",
    "normals": "normal",
}


class Job(NamedTuple):
    """Checked keywords, which can be run on any number of meshes."""

    options: _native.Options
    wants_colors: bool
    threads: int

    @staticmethod
    def of(
        *,
        grid: Integer | Integers | None = None,
        stretch: Flag = False,
        voxel_size: Real | Numbers | None = None,
        like: GridLike | None = None,
        mesh_space: str | None = None,
        field: str | None = None,
        band: Real | None = None,
        offset: Real = 0.0,
        hollow: Real | None = None,
        bounds: Numbers | None = None,
        center: Flag = False,
        pad: Integer = 0,
        mode: str = "solid",
        fill: str = "auto",
        up: str | None = None,
        variant: str = "fast",
        cutoff: Real | None = None,
        device: str | Integer = "auto",
        attributes: str | Iterable[str] | None = (),
        threads: Integer | None = None,
        memory_limit: Real | str | None = None,
    ) -> "Job":
        sizing = {"grid": grid, "voxel_size": voxel_size, "like": like}
        if len(given := [name for name, value in sizing.items() if value is not None]) > 1:
            raise ValueError(f"{given[0]} and {given[1]} exclude each other; give one of them")
        names = attribute_names(attributes)
        dims = None if grid is None else sides("grid", grid, 3, MAX_DIM)
        is_cube = dims is not None and is_single(grid)
        options = _native.Options(
            side=dims[0] if dims and is_cube else None,
            dims=None if is_cube else dims,
            stretch=flag("stretch", stretch),
            spacing=None if voxel_size is None else spacing_of(voxel_size),
            like=None if like is None else grid_of(like),
            mesh_space=None if mesh_space is None else word("mesh_space", mesh_space, "lps"),
            field=None if field is None else word("field", field, "label"),
            band=None if band is None else real("band", band),
            offset=real("offset", offset),
            hollow=None if hollow is None else real("hollow", hollow),
            bounds=None if bounds is None else _corners(bounds),
            center=flag("center", center),
            pad=whole("pad", pad, 0, MAX_DIM),
            mode=word("mode", mode, "solid"),
            fill=word("fill", fill, "auto"),
            up=None if up is None else word("up", up, "z"),
            variant=word("variant", variant, "fast"),
            cutoff=None if cutoff is None else real("cutoff", cutoff),
            device=device_name(device),
            colors="color" in names,
            normals="normal" in names,
            memory_limit=byte_count(memory_limit),
        )
        threads = 0 if threads is None else whole("threads", threads, 1, _MAX_THREADS)
        return Job(options, "color" in names, threads)

    def run(
        self, mesh: _mesh.MeshLike | _mesh.Model, vertex_colors: Numbers | None = None
    ) -> Voxels:
        source = _mesh.convert(mesh, vertex_colors, self.wants_colors)
        with borrow(self.threads, about=path_of(mesh)) as engine:
            native, facts = _native.voxelize(engine, source, self.options)
        return Voxels._of(native, facts, self.threads)

    def run_to_svo(self, mesh: _mesh.MeshLike | _mesh.Model, path: str) -> int:
        source = _mesh.convert(mesh, None, False)
        with borrow(self.threads, about=path_of(mesh)) as engine:
            return _native.voxelize_to_svo(engine, source, self.options, path)


def keywords_but(*excluded: str) -> set[str]:
    return set(inspect.signature(Job.of).parameters) - set(excluded)


def attribute_names(attributes: Any) -> set[str]:
    if attributes is None:
        return set()
    try:
        names = attributes.split(",") if isinstance(attributes, str) else list(attributes)
    except TypeError:
        raise wrong_type("attributes", "'color', 'normal' or a list of both", attributes) from None
    try:
        return {_ATTRIBUTES[str(name).strip().lower()] for name in names}
    except KeyError as name:
        raise ValueError(f"unknown attribute {name}; attributes are color and normal") from None


def _corners(bounds: Any) -> list[list[float]]:
    array = numbers("bounds", bounds)
    if array.shape not in ((6,), (2, 3)):
        hint = "; transpose a row for each axis" if array.shape == (3, 2) else ""
        raise ValueError(
            "bounds must be the minimum corner and then the maximum, in the shape (2, 3) or (6,), "
            f"not {array.shape}{hint}"
        )
    return [[float(value) for value in corner] for corner in array.reshape(2, 3)]
