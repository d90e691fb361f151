"""Open3D's three kinds of triangle mesh: the legacy one, that of tensors, and the model."""

from typing import Any, Protocol

import numpy as np

from .._arrays import numbers
from ._model import Model, Part, Piece, Texture


class Geometry(Protocol):
    @property
    def vertices(self) -> Any: ...
    @property
    def triangles(self) -> Any: ...


class TensorGeometry(Protocol):
    @property
    def vertex(self) -> Any: ...
    @property
    def triangle(self) -> Any: ...


class MeshModel(Protocol):
    @property
    def meshes(self) -> Any: ...
    @property
    def materials(self) -> Any: ...


def is_legacy(mesh: object) -> bool:
    return hasattr(mesh, "vertices") and hasattr(mesh, "triangles")


def is_tensor(mesh: object) -> bool:
    return hasattr(mesh, "vertex") and hasattr(mesh, "triangle")


def is_model(model: object) -> bool:
    return hasattr(model, "meshes") and hasattr(model, "materials")


def read_legacy(mesh: Any, with_colors: bool) -> Model:
    piece = Piece.of(mesh.vertices, mesh.triangles)
    if not with_colors:
        return Model.of(piece)
    colored = piece.colored(by_vertex=getattr(mesh, "vertex_colors", None))
    uvs, images = np.asarray(getattr(mesh, "triangle_uvs", ())), getattr(mesh, "textures", ())
    if not uvs.size or all(image.is_empty() for image in images):
        return Model.of(colored)
    choices = np.asarray(mesh.triangle_material_ids)
    if len(choices) != len(piece.triangles):
        choices = np.zeros(len(piece.triangles), int)
    if uvs.size != 2 * piece.triangles.size:
        raise ValueError("triangle_uvs must have a row for each corner of each triangle")
    pieces = []
    for choice in np.unique(choices):
        chosen = choices == choice
        if 0 <= choice < len(images) and not images[choice].is_empty():
            # These meshes alone hold their images upside down.
            texture = Texture.of(np.asarray(images[choice])[::-1])
            pieces.append(piece.only(chosen).textured(texture, uvs.reshape(-1, 3, 2)[chosen]))
        else:
            pieces.append(colored.only(chosen))
    return Model([Part("", pieces)])


def read_tensor(mesh: Any, with_colors: bool) -> Model:
    def rows(owner: Any, key: str) -> Any:
        """None where it has none. Open3D's maps have no `get`."""
        return numbers(f"the mesh's {key}", owner[key]) if key in owner else None

    vertices, faces = rows(mesh.vertex, "positions"), rows(mesh.triangle, "indices")
    piece = Piece.of(
        np.empty((0, 3)) if vertices is None else vertices, [] if faces is None else faces
    )
    if not with_colors:
        return Model.of(piece)
    uvs = rows(mesh.triangle, "texture_uvs")
    if uvs is not None and "albedo" in (images := mesh.material.texture_maps):
        return Model.of(piece.textured(Texture.of(images["albedo"].as_tensor()), uvs))
    by_vertex, by_face = rows(mesh.vertex, "colors"), rows(mesh.triangle, "colors")
    return Model.of(piece.colored(by_vertex=by_vertex, by_face=by_face))


def read_model(model: Any, with_colors: bool) -> Model:
    textures: dict[int, Texture] = {}

    def paint(piece: Piece, mesh: Any, index: int) -> Piece:
        material = model.materials[index]
        if material.albedo_img is not None and len(mesh.triangle_uvs):
            if index not in textures:
                textures[index] = Texture.of(np.asarray(material.albedo_img))
            return piece.textured(textures[index], mesh.triangle_uvs)
        if len(mesh.vertex_colors):
            return piece.colored(by_vertex=mesh.vertex_colors)
        return piece.plain(np.clip(material.base_color, 0, 1))

    parts = []
    for entry in model.meshes:
        piece = Piece.of(entry.mesh.vertices, entry.mesh.triangles)
        if with_colors and entry.material_idx < len(model.materials):
            piece = paint(piece, entry.mesh, entry.material_idx)
        parts.append(Part(entry.mesh_name, [piece]))
    return Model.of_scene(parts)
