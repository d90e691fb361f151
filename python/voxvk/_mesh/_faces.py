"""Triangles, quads and polygons, as checked indices."""

import itertools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._arrays import numbers

# Fewer faces may well all start at one vertex.
_LEAST_COUNTED = 4


class Faces(NamedTuple):
    """The corners of all faces in one row, and how many each has; None if all have three."""

    corners: NDArray[Any]
    sizes: NDArray[Any] | None

    @staticmethod
    def of(value: Any) -> "Faces":
        """From an array (n, k), or from lists of different lengths."""
        if isinstance(value, Faces):
            return value
        if isinstance(value, np.ndarray) and value.dtype == object and value.ndim == 1:
            value = list(value)
        if isinstance(value, list | tuple) and not value:
            return Faces(np.empty(0, np.uint32), None)
        try:
            array = numbers("faces", value)
        except ValueError:
            return _of_lists(value)
        if array.ndim != 2 or array.shape[1] < 3:
            hint = "; for PyVista's flat list, pass the mesh itself" if array.ndim == 1 else ""
            raise ValueError(
                "faces must have the shape (n, 3), or (n, k) for polygons, or be lists of indices, "
                f"not {array.shape}{hint}"
            )
        count, size = array.shape
        if size > 3 and count >= _LEAST_COUNTED and (array[:, 0] == size - 1).all():
            raise ValueError(
                f"every row of faces starts with {size - 1}, which seems to be the count of its "
                "corners as in PyVista; pass faces[:, 1:]"
            )
        return Faces(array.reshape(-1), None if size == 3 else np.full(count, size))

    def checked(self, vertex_count: int) -> "Faces":
        """Checks before it casts, because the cast would wrap around or round."""
        corners, sizes = self
        if corners.size and not (
            corners.min().item() >= 0
            and corners.max().item() < vertex_count
            and not (corners.dtype.kind == "f" and (corners % 1).any())
        ):
            wide = corners.astype(np.longdouble)
            at = np.argmin((wide >= 0) & (wide < vertex_count) & (wide == np.floor(wide)))
            face = at // 3 if sizes is None else np.searchsorted(sizes.cumsum(), at, "right")
            raise ValueError(
                f"face {face} has the vertex index {corners[at]}, but there are "
                f"{vertex_count} vertices; indices are whole numbers, counted from 0"
            )
        return Faces(
            np.ascontiguousarray(corners, np.uint32),
            None if sizes is None else np.ascontiguousarray(sizes, np.uint32),
        )

    def for_triangles(self, name: str, rows: NDArray[Any]) -> NDArray[Any]:
        """Repeats the row of each face for the triangles that the library makes of it."""
        count = len(self.corners) // 3 if self.sizes is None else len(self.sizes)
        if len(rows) != count:
            raise ValueError(f"there are {len(rows)} {name} for {count} faces; give one for each")
        if self.sizes is None:
            return rows
        return np.repeat(rows, np.maximum(self.sizes, 2) - 2, axis=0)


def _of_lists(faces: Any) -> Faces:
    try:
        sizes = np.array([len(face) for face in faces])
        corners = numbers("faces", list(itertools.chain.from_iterable(faces)))
        if corners.ndim == 1:
            return Faces(corners, sizes)
    except (TypeError, ValueError):
        pass
    raise ValueError("faces must each be a list of vertex indices")
