"""The forms that `like` may take. Neither nibabel nor SimpleITK is imported."""

from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import MAX_DIM, StrPath, path_of, whole
from ._engine import borrow


class NibabelImage(Protocol):
    @property
    def affine(self) -> Any: ...
    @property
    def shape(self) -> tuple[int, ...]: ...


class ItkImage(Protocol):
    def GetDirection(self) -> Any: ...


# `Voxels` have what a nibabel image has.
GridLike: TypeAlias = StrPath | NibabelImage | ItkImage


def grid_of(like: Any) -> _native.Grid:
    if (path := path_of(like)) is not None:
        with borrow(0) as engine:
            return _native.Grid.read(engine, path)
    if isinstance(octree := getattr(like, "_octree", None), _native.Voxels):
        return octree.grid
    if all(hasattr(like, f"Get{name}") for name in ("Size", "Spacing", "Origin", "Direction")):
        return _of_itk(like)
    if hasattr(like, "affine") and hasattr(like, "shape"):
        affine = np.asarray(like.affine, np.float64)
        if affine.shape != (4, 4):
            raise ValueError("the image that like names has no 4 × 4 affine, and so no placement")
        return _of_scan(like.shape, affine[:3, 3], affine[:3, :3], "ras")
    raise TypeError(
        f"like must be a path, a nibabel or SimpleITK image, or Voxels, not {type(like).__name__}"
    )


def _of_itk(image: Any) -> _native.Grid:
    """A 2-D image is one slice at z = 0, and further axes than three are no space."""
    size = image.GetSize()
    given, axes = len(size), min(len(size), 3)
    matrix, center = np.eye(3), np.zeros(3)
    steps = np.reshape(image.GetDirection(), (given, given)) * image.GetSpacing()
    matrix[:axes, :axes], center[:axes] = steps[:axes, :axes], image.GetOrigin()[:axes]
    return _of_scan(size, center, matrix, "lps")


def _of_scan(shape: Any, center: ArrayLike, matrix: ArrayLike, space: str) -> _native.Grid:
    """The matrix has a column for each axis."""
    dims = [whole("a side of the image", side, 1, MAX_DIM) for side in (*shape, 1, 1)[:3]]
    steps = np.transpose(matrix).tolist()
    return _native.Grid.of_scan(dims, np.asarray(center).tolist(), steps, space)
