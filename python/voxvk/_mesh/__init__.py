"""The forms that a mesh may take. Other packages' meshes are known by their attributes alone."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Protocol, TypeAlias

from .. import _native
from .._arguments import StrPath, is_single, path_of
from .._arrays import Numbers, is_array
from . import _open3d, _pyvista, _trimesh
from ._model import Model, Piece, rgb

__all__ = ["MeshLike", "Model", "convert", "is_in_memory", "model_of", "one_or_many", "parts_of"]


class HasFaces(Protocol):
    @property
    def vertices(self) -> Any: ...
    @property
    def faces(self) -> Any: ...


MeshLike: TypeAlias = (
    StrPath
    | tuple[Numbers, Numbers]
    | HasFaces
    | _trimesh.Scene
    | _open3d.Geometry
    | _open3d.TensorGeometry
    | _open3d.MeshModel
    | _pyvista.DataObject
)

_READERS = (
    (_trimesh.is_mesh, _trimesh.read_mesh),
    (_trimesh.is_scene, _trimesh.read_scene),
    (_open3d.is_legacy, _open3d.read_legacy),
    (_open3d.is_tensor, _open3d.read_tensor),
    (_open3d.is_model, _open3d.read_model),
    (_pyvista.is_blocks, _pyvista.read_blocks),
    (_pyvista.is_dataset, _pyvista.read_dataset),
)


def _is_object(mesh: object) -> bool:
    return any(matches(mesh) for matches, _ in _READERS)


def _is_pair(mesh: Any) -> bool:
    """Two meshes are told from a pair (vertices, faces) by the first being a table of numbers."""
    if not isinstance(mesh, tuple | list) or len(mesh) != 2:
        return False
    first = mesh[0]
    if path_of(first) is not None or _is_object(first):
        return False
    try:
        return is_array(first) or is_single(first[0][0])
    except (TypeError, LookupError, ValueError):
        return False


def is_in_memory(mesh: object) -> bool:
    return _is_object(mesh) or _is_pair(mesh)


def one_or_many(meshes: Any) -> list[Any]:
    if path_of(meshes) is not None or _is_object(meshes) or not isinstance(meshes, Iterable):
        return [meshes]
    if is_array(meshes) and getattr(meshes, "ndim", 1) == 0:
        return [meshes]
    listed = list(meshes)
    return [listed] if _is_pair(listed) else listed


def model_of(mesh: Any, with_colors: bool) -> Model:
    """For any mesh but a path."""
    if isinstance(mesh, Model):
        return mesh
    for matches, read in _READERS:
        if matches(mesh):
            return read(mesh, with_colors)
    hint = ""
    if isinstance(mesh, tuple | list):
        if any(path_of(item) is not None or _is_object(item) for item in mesh[:2]):
            hint = "; voxvk.labels takes several meshes"
        elif len(mesh) == 2:
            return Model.of(Piece.of(*mesh))
    elif hasattr(mesh, "GetNumberOfCells"):
        hint = "; pass it through pyvista.wrap"
    elif any(hasattr(mesh, name) for name in ("vertices", "points", "point")):
        hint = ", which has no faces"
    raise TypeError(
        "the mesh must be a path, a pair (vertices, faces), an object with .vertices and .faces, "
        f"or a mesh or scene of trimesh, Open3D or PyVista, not {type(mesh).__name__}{hint}"
    )


def convert(mesh: Any, vertex_colors: Numbers | None, with_colors: bool) -> _native.Mesh:
    if (path := path_of(mesh)) is not None:
        if vertex_colors is not None:
            raise ValueError("vertex_colors go with arrays; a file brings its own colours")
        return _native.Mesh.from_file(path)
    model = model_of(mesh, with_colors and vertex_colors is None)
    if vertex_colors is None:
        return model.whole()
    if not model.has_callers_vertices:
        raise ValueError(
            f"vertex_colors go with one surface, and a {type(mesh).__name__} brings its own "
            "colours; use attributes='color'"
        )
    colors = rgb("vertex_colors", vertex_colors)
    return Model.of(replace(model.parts[0].pieces[0], vertex_colors=colors), model.up).whole()


def parts_of(mesh: Any) -> list[_native.Mesh]:
    """A scene's objects. The library takes a file apart itself."""
    if (path := path_of(mesh)) is not None:
        return [_native.Mesh.from_file(path)]
    return model_of(mesh, False).apart()
