"""Checking an array, and the place that is given for it, for `Voxels.from_numpy`."""

from typing import Any

import numpy as np

from . import _native
from ._arguments import MAX_DIM, names_of, spacing_of, word
from ._arrays import as_bytes, numbers
from ._engine import borrow


def octree_of(
    array: Any, origin: Any, voxel_size: Any, like: _native.Grid | None, field: Any, names: Any
) -> _native.Voxels:
    if hasattr(array, "GetDirection") and hasattr(array, "GetPixelID"):
        raise TypeError(
            "an image of SimpleITK's gives its array as [z, y, x]; "
            "pass GetArrayFromImage(image).T, and like=image"
        )
    values = numbers("array", array, "biuf")
    if values.ndim != 3 or not all(1 <= side <= MAX_DIM for side in values.shape):
        raise ValueError(
            f"array must have three axes, x, y and z, of 1 to {MAX_DIM} voxels each, "
            f"not the shape {values.shape}"
        )
    if like is not None and (origin is not None or voxel_size is not None):
        raise ValueError("like gives the whole grid, so it does not go with origin or voxel_size")
    grid = like or _grid(values.shape, origin, voxel_size)
    if grid.dims != values.shape:
        hint = "; transpose an array of SimpleITK's" if grid.dims == values.shape[::-1] else ""
        raise ValueError(f"array has the shape {values.shape}, but like has {grid.dims}{hint}")
    field = None if field is None else word("field", field, "label")
    names = None if names is None else names_of(names)
    if names is not None and field not in (None, "label"):
        raise ValueError(f"names are for labels, and do not go with the field {field!r}")

    dtype = values.dtype.newbyteorder("=")
    if dtype.kind == "f" and dtype.itemsize not in (4, 8):
        dtype = np.dtype(np.float32)
    x_fastest = values.flags.f_contiguous and not values.flags.c_contiguous
    memory = as_bytes(np.require(values.T if x_fastest else values, dtype, ["C", "A", "E"]))
    with borrow(0) as engine:
        return _native.from_dense(engine, grid, memory, dtype.name, x_fastest, field, names)


def _grid(dims: tuple[int, ...], origin: Any, voxel_size: Any) -> _native.Grid:
    if origin is None and voxel_size is None:
        return _native.Grid.unplaced(list(dims))
    corner = np.zeros(3) if origin is None else numbers("origin", origin).astype(np.float64)
    if corner.shape != (3,) or not np.isfinite(corner).all():
        raise ValueError(f"origin must be three finite numbers, not {corner}")
    sizes = [1.0] * 3 if voxel_size is None else spacing_of(voxel_size)
    if not all(0 < size < np.inf for size in sizes):
        raise ValueError(f"voxel_size must be finite and above 0, not {voxel_size}")
    return _native.Grid.from_steps(list(dims), corner.tolist(), np.diag(sizes).tolist())
