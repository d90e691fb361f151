"""The forms that a mesh may take."""

import os
from collections.abc import Iterable
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import StrPath, as_bytes, table


class HasFaces(Protocol):
    @property
    def vertices(self) -> ArrayLike: ...
    @property
    def faces(self) -> ArrayLike: ...


MeshLike: TypeAlias = StrPath | tuple[ArrayLike, ArrayLike] | HasFaces


def path_of(mesh: object) -> str | None:
    return os.fsdecode(mesh) if isinstance(mesh, str | os.PathLike) else None


def one_or_many(meshes: Any) -> list[Any]:
    """Two meshes are told from a pair (vertices, faces) by the first being a table of numbers."""
    if path_of(meshes) is not None or hasattr(meshes, "faces") or not isinstance(meshes, Iterable):
        return [meshes]
    listed = list(meshes)
    return [listed] if len(listed) == 2 and _is_table(listed[0]) else listed


def _is_table(value: Any) -> bool:
    try:
        return path_of(value) is None and np.ndim(value[0][0]) == 0
    except (TypeError, LookupError, ValueError):
        return False


def convert(mesh: Any, vertex_colors: ArrayLike | None, wants_colors: bool) -> _native.Mesh:
    if (path := path_of(mesh)) is not None:
        if vertex_colors is not None:
            raise ValueError("vertex_colors go with arrays; a file brings its own colours")
        return _native.Mesh.from_file(path)

    face_colors = None
    if hasattr(mesh, "vertices") and hasattr(mesh, "faces"):
        vertices, faces = mesh.vertices, mesh.faces
        if wants_colors and vertex_colors is None:
            vertex_colors, face_colors = _own_colors(mesh)
    elif isinstance(mesh, tuple | list) and len(mesh) == 2:
        vertices, faces = mesh
    else:
        raise TypeError(
            "the mesh must be a path, a pair (vertices, faces), or an object with .vertices and "
            f".faces, not {type(mesh).__name__}"
        )
    positions = np.ascontiguousarray(table("vertices", vertices), np.float64)
    return _native.Mesh.from_arrays(
        as_bytes(positions),
        as_bytes(_indices(table("faces", faces), len(positions))),
        _colors("vertex_colors", vertex_colors),
        _colors("face colours", face_colors),
    )


def _indices(faces: NDArray[Any], vertex_count: int) -> NDArray[np.uint32]:
    """Checks before it casts, because the cast would wrap around or round."""
    is_float = faces.dtype.kind == "f"
    if faces.size and not (
        faces.min().item() >= 0
        and faces.max().item() < vertex_count
        and not (is_float and (faces % 1).any())
    ):
        wide = faces.astype(np.longdouble)
        is_good = (wide >= 0) & (wide < vertex_count) & (wide == np.floor(wide))
        face, corner = np.argwhere(~is_good)[0]
        raise ValueError(
            f"face {face} has the vertex index {faces[face, corner]}, but there are "
            f"{vertex_count} vertices; indices are whole numbers, counted from 0"
        )
    return np.ascontiguousarray(faces, np.uint32)


def _own_colors(mesh: Any) -> tuple[Any, Any]:
    """The colours of the vertices and of the faces. trimesh keeps them under `visual`."""
    visual: Any = getattr(mesh, "visual", None)
    match getattr(visual, "kind", None):
        case "vertex":
            return visual.vertex_colors, None
        case "face":
            return None, visual.face_colors
    colors = getattr(mesh, "vertex_colors", None)
    return colors if colors is not None and len(colors) else None, None


def _colors(name: str, value: ArrayLike | None) -> NDArray[np.uint8] | None:
    if value is None:
        return None
    colors = table(name, value, widths=(3, 4))[:, :3]
    if colors.dtype.kind == "f":
        colors = np.rint(colors.astype(np.float64) * 255)
    if not ((colors >= 0) & (colors <= 255)).all():
        raise ValueError(f"{name} must be integers from 0 to 255, or floats from 0 to 1")
    return as_bytes(np.ascontiguousarray(colors, np.uint8))
