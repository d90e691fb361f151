"""PyVista's datasets and blocks of them. As in VTK's files, z is up."""

import inspect
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .._arrays import numbers
from ._faces import Faces
from ._model import Model, Part, Piece


class DataObject(Protocol):
    @property
    def field_data(self) -> Any: ...


def is_dataset(data: object) -> bool:
    # Asked of the class first, since an image would compute all its points.
    has_points = hasattr(type(data), "points") or hasattr(data, "points")
    return has_points and (hasattr(data, "extract_surface") or hasattr(data, "faces"))


def is_blocks(data: object) -> bool:
    return hasattr(data, "n_blocks") and hasattr(data, "get_block_name")


def read_dataset(data: Any, with_colors: bool) -> Model:
    piece = _piece(data, with_colors)
    return Model.of(piece, "z") if _is_surface(data) else Model([Part("", [piece])], "z")


def read_blocks(blocks: Any, with_colors: bool) -> Model:
    """Each dataset is a part, under its name after those of the blocks around it."""

    def parts(blocks: Any, prefix: str) -> list[Part]:
        found = []
        for index in range(blocks.n_blocks):
            block, name = blocks[index], f"{prefix}{blocks.get_block_name(index) or index}"
            if is_blocks(block):
                found += parts(block, f"{name}/")
            elif block is not None:
                found.append(Part(name, [_piece(block, with_colors)] if is_dataset(block) else []))
        return found

    return Model.of_scene(parts(blocks, ""), "z")


def _is_surface(data: Any) -> bool:
    return hasattr(data, "strips") or not hasattr(data, "extract_surface")


def _piece(data: Any, with_colors: bool) -> Piece:
    if not _is_surface(data):
        if not (data.n_points and data.n_cells):
            return Piece.of(data.points, [])
        # Versions that have the keyword warn unless it is given.
        has_choice = "algorithm" in inspect.signature(data.extract_surface).parameters
        data = data.extract_surface(**({"algorithm": "dataset_surface"} if has_choice else {}))
    corners, sizes = _cells(data.faces)
    cells = np.arange(len(sizes))
    if len(strips := getattr(data, "strips", ())):
        triangles, strip_of_triangle = _triangles_of_strips(*_cells(strips))
        cells = np.concatenate([cells, len(sizes) + strip_of_triangle])
        corners = np.concatenate([corners, triangles.reshape(-1)])
        sizes = np.concatenate([sizes, np.full(len(triangles), 3)])
    # Filters leave such cells, which have no surface.
    if not (is_face := sizes >= 3).all():
        corners, sizes, cells = corners[np.repeat(is_face, sizes)], sizes[is_face], cells[is_face]
    piece = Piece.of(data.points, Faces(corners, None if (sizes == 3).all() else sizes))
    if not with_colors:
        return piece
    by_face = _colors(getattr(data, "cell_data", {}))
    if by_face is not None:
        # Among the cells, points and lines come first.
        by_face = by_face[data.n_verts + data.n_lines + cells]
    return piece.colored(by_vertex=_colors(getattr(data, "point_data", {})), by_face=by_face)


def _cells(counted: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    """The corners and the sizes, from a row in which each cell's size comes before its corners."""
    row = numbers("faces", counted)
    if row.ndim != 1 or not row.size:
        corners, sizes = Faces.of(row if row.size else [])
        return corners.astype(np.int64), np.full(len(corners) // 3, 3) if sizes is None else sizes
    step = int(row[0]) + 1
    if step > 0 and len(row) % step == 0 and (row[::step] == step - 1).all():
        return row.reshape(-1, step)[:, 1:].reshape(-1), row[::step]
    listed, starts, at = row.tolist(), [], 0
    while at < len(listed) and listed[at] >= 0:
        starts.append(at)
        at += listed[at] + 1
    if at != len(listed):
        raise ValueError("the mesh's faces must give each cell's size and then its corners")
    return np.delete(row, starts), row[starts]


def _triangles_of_strips(
    corners: NDArray[Any], sizes: NDArray[Any]
) -> tuple[NDArray[Any], NDArray[Any]]:
    """The triangles, and the strip of each. Every second one is turned, to face as the first."""
    counts = np.maximum(sizes - 2, 0)
    strip = np.repeat(np.arange(len(sizes)), counts)
    place = np.arange(len(strip)) - (counts.cumsum() - counts)[strip]
    first, is_odd = (sizes.cumsum() - sizes)[strip] + place, place % 2
    return corners[np.column_stack([first + is_odd, first + 1 - is_odd, first + 2])], strip


def _colors(arrays: Any) -> NDArray[Any] | None:
    """Three or four bytes for each point or cell, as in VTK's files, or floats named as colours."""
    active = getattr(arrays, "active_scalars_name", None)
    for name in sorted(arrays.keys(), key=lambda name: name != active):
        array = np.asarray(arrays[name])
        if array.shape[1:] not in ((3,), (4,)):
            continue
        is_named = name.lower() in ("rgb", "rgba", "color", "colors", "colour", "colours")
        if array.dtype == np.uint8 or is_named:
            return array
    return None
