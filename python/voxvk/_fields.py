"""The calls whose voxels have values."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from . import _mesh, _native
from ._engine import borrow
from ._voxelize import Job
from ._voxels import Voxels


def labels(
    meshes: Iterable[_mesh.MeshLike] | Mapping[str, _mesh.MeshLike] | _mesh.MeshLike,
    *,
    names: Iterable[str] | None = None,
    parts: bool = False,
    **options: Any,
) -> Voxels:
    """Puts meshes on one grid as labels 1, 2, 3…, with 0 where there is none.

    Each is filled by itself, a later one wins an overlap, and parts that touch leave no gap.
    `to_numpy` gives uint8, or uint16 for more than 255 labels.

    Args:
        meshes: A list of what `voxelize` takes, a dict of those by name, or just one.
        names: One for each label. By default a file's label is named after it.
        parts: Makes a label of each object in an OBJ, glTF, 3MF, COLLADA, FBX or text STL file.
        options: The keywords of `voxelize`, but for `field` and the attributes.
    """
    job = Job.of(field="label", **options)
    if isinstance(names, str):
        raise TypeError("names must be a list with a name for each label, not one text")
    if isinstance(meshes, Mapping):
        names = [str(name) for name in meshes] if names is None else names
        meshes = list(meshes.values())
    listed = _mesh.one_or_many(meshes)
    sources = [_mesh.convert(mesh, None, False) for mesh in listed]
    texts = None if names is None else [_text(name) for name in names]
    with borrow(job.threads, about=_mesh.path_of(meshes)) as engine:
        native, facts = _native.labels(engine, sources, texts, bool(parts), job.options)
    return Voxels._of(native, facts, job.threads)


def fractions(mesh: _mesh.MeshLike, **options: Any) -> Voxels:
    """The share of each voxel that is inside a mesh. `to_numpy` gives float32.

    It is within 0.01 on a clean mesh, and within 1/16 where parts overlap or were repaired.

    Args:
        mesh: As for `voxelize`.
        options: The keywords of `voxelize`, but for `field`, `mode` and the attributes.
    """
    return Job.of(field="fraction", **options).run(mesh)


def distance(
    mesh: _mesh.MeshLike, *, signed: bool = True, band: float | None = None, **options: Any
) -> Voxels:
    """The distance from each voxel's centre to a mesh, in its units and within 1/256 voxel.

    `to_numpy` gives float32, and `sparse` the indices and values of a band. Without a band, a grid
    of more than 256³ voxels is not held, but measured each time that a part of it is read.

    Args:
        mesh: As for `voxelize`.
        signed: Measures to the solid's surface, negative inside; else to the nearest triangle.
        band: Clamps to so many voxels, so that time and memory follow the surface.
        options: The keywords of `voxelize`, but for `field` and the attributes.
    """
    return Job.of(field="distance" if signed else "unsigned", band=band, **options).run(mesh)


def _text(name: object) -> str:
    """A file's name may hold bytes that are no text."""
    return os.fsencode(str(name)).decode(errors="replace")
