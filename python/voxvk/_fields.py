"""The calls whose voxels have values."""

from collections.abc import Iterable, Mapping
from typing import Any

from . import _mesh, _native
from ._arguments import Flag, Real, flag, known_keywords, names_of, path_of
from ._engine import borrow
from ._job import Job, keywords_but
from ._voxels import Voxels


@known_keywords(keywords_but("field"))
def labels(
    meshes: Iterable[_mesh.MeshLike] | Mapping[str, _mesh.MeshLike] | _mesh.MeshLike,
    *,
    names: Iterable[str] | None = None,
    parts: Flag = False,
    **options: Any,
) -> Voxels:
    """Puts meshes on one grid as labels 1, 2, 3…, with 0 where there is none.

    Each is filled by itself, a later one wins an overlap, and parts that touch leave no gap.
    `to_numpy` gives uint8, or uint16 for more than 255 labels.

    Args:
        meshes: A list of what `voxelize` takes, a dict of those by name, or just one.
        names: One for each label. By default a file's label is named after it.
        parts: Makes a label of each object in an OBJ, glTF, 3MF, COLLADA, FBX or text STL file,
            of each node of a trimesh scene, and of each block of a PyVista MultiBlock.
        options: The keywords of `voxelize`, but for `field` and the attributes.
    """
    job = Job.of(field="label", **options)
    texts = None if names is None else names_of(names)
    if isinstance(meshes, Mapping):
        texts = names_of(meshes) if texts is None else texts
        meshes = list(meshes.values())
    listed = _mesh.one_or_many(meshes)
    if apart := flag("parts", parts):
        sources = [part for mesh in listed for part in _mesh.parts_of(mesh)]
    else:
        sources = [_mesh.convert(mesh, None, False) for mesh in listed]
    with borrow(job.threads, about=path_of(meshes)) as engine:
        native, facts = _native.labels(engine, sources, texts, apart, job.options)
    return Voxels._of(native, facts, job.threads)


@known_keywords(keywords_but("field"))
def fractions(mesh: _mesh.MeshLike, **options: Any) -> Voxels:
    """The share of each voxel that is inside a mesh. `to_numpy` gives float32.

    It is within 0.01 on a clean mesh, and within 1/16 where parts overlap or were repaired.

    Args:
        mesh: As for `voxelize`.
        options: The keywords of `voxelize`, but for `field`, `mode` and the attributes.
    """
    return Job.of(field="fraction", **options).run(mesh)


@known_keywords(keywords_but("field"))
def distance(
    mesh: _mesh.MeshLike, *, signed: Flag = True, band: Real | None = None, **options: Any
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
    field = "distance" if flag("signed", signed) else "unsigned"
    return Job.of(field=field, band=band, **options).run(mesh)
