"""trimesh's meshes and scenes, and any other object with `vertices` and `faces`."""

from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from .._arrays import numbers, table
from .._engine import warn
from ._model import Model, Part, Piece, Texture, srgb_of_light


class Scene(Protocol):
    """As much as `trimesh.load` promises, which may give a mesh or a scene."""

    @property
    def bounds(self) -> Any: ...
    def apply_transform(self, matrix: Any, /) -> Any: ...


def is_mesh(mesh: object) -> bool:
    return hasattr(mesh, "vertices") and hasattr(mesh, "faces")


def is_scene(scene: object) -> bool:
    return hasattr(scene, "geometry") and hasattr(scene, "graph")


def read_mesh(mesh: Any, with_colors: bool) -> Model:
    pieces = _Painter().pieces(mesh, with_colors)
    return Model.of(pieces[0]) if len(pieces) == 1 else Model([Part("", pieces)])


def read_scene(scene: Any, with_colors: bool) -> Model:
    """Each node that shows a geometry is a part, under the node's name."""
    painter, parts = _Painter(), []
    shapes: dict[Any, list[Piece]] = {}
    for node in scene.graph.nodes_geometry:
        transform, name = scene.graph[node]
        matrix = np.asarray(transform, np.float64)
        if not np.isfinite(matrix).all():
            raise ValueError(f"the transform of the scene's node {node!r} is not finite")
        # Scaling to nothing is how scenes hide things. The point left would stretch the bounds.
        if not matrix[:3, :3].any():
            continue
        if name not in shapes:
            geometry = scene.geometry.get(name)
            has_faces = is_mesh(geometry) and len(geometry.faces)
            shapes[name] = painter.pieces(geometry, with_colors) if has_faces else []
        parts.append(Part(str(node), [piece.moved(matrix) for piece in shapes[name]]))
    return Model.of_scene(parts)


class _Painter:
    """Gives meshes the colours that the files they came from would give. Reads each image once."""

    def __init__(self) -> None:
        self._textures: dict[int, Texture | None] = {}

    def pieces(self, mesh: Any, with_colors: bool) -> list[Piece]:
        piece = Piece.of(mesh.vertices, mesh.faces)
        if not with_colors:
            return [piece]
        visual: Any = getattr(mesh, "visual", None)
        match getattr(visual, "kind", None):
            case "vertex":
                return [piece.colored(by_vertex=visual.vertex_colors)]
            case "face":
                return [piece.colored(by_face=visual.face_colors)]
            case "texture" if piece.faces.corners.size:
                return self._with_materials(piece, visual)
        return [piece.colored(by_vertex=getattr(mesh, "vertex_colors", None))]

    def _with_materials(self, piece: Piece, visual: Any) -> list[Piece]:
        # trimesh keeps the vertex colours of a glTF mesh here if that also has a material.
        tints = getattr(visual, "vertex_attributes", {}).get("color")
        uvs, tints = (
            None if rows is None or len(rows) != len(piece.vertices) else np.asarray(rows)
            for rows in (getattr(visual, "uv", None), tints)
        )
        material = getattr(visual, "material", None)
        materials = getattr(material, "materials", [material])
        choices = getattr(visual, "face_materials", None)
        if choices is None or len(materials) < 2:
            return [self._paint(piece, materials[0], uvs, tints) if materials else piece]
        choices = numbers("face_materials", choices)
        if choices.shape != (len(piece.triangles),) or choices.max() >= len(materials):
            raise ValueError("face_materials must name one of the mesh's materials for each face")
        pieces = []
        for choice in np.unique(choices):
            chosen = choices == choice
            used = np.unique(piece.triangles[chosen])
            own_uvs, own_tints = (None if rows is None else rows[used] for rows in (uvs, tints))
            pieces.append(
                self._paint(piece.only(chosen), materials[int(choice)], own_uvs, own_tints)
            )
        return pieces

    def _paint(self, piece: Piece, material: Any, uvs: Any, tints: Any) -> Piece:
        is_pbr = hasattr(material, "baseColorFactor")
        image = getattr(material, "baseColorTexture" if is_pbr else "image", None)
        texture = None if image is None or uvs is None else self._texture(image)
        if texture is not None:
            piece = piece.textured(texture, table("uv", uvs, (2, 3))[piece.triangles, :2])
        if is_pbr:
            # As in glTF, the factor and the vertex colours are amounts of light.
            given = material.baseColorFactor
            factor = np.ones(4) if given is None else np.append(_shares(np.asarray(given)), 1)
            piece = _cut(piece, material, float(factor[3]))
            if tints is None:
                return piece.plain(srgb_of_light(factor[:3]))
            return piece.colored(by_vertex=srgb_of_light(factor[:3] * _shares(tints)[:, :3]))
        diffuse = getattr(material, "diffuse", None)
        return piece.plain(diffuse) if texture is None and diffuse is not None else piece

    def _texture(self, image: Any) -> Texture | None:
        if id(image) not in self._textures:
            try:
                self._textures[id(image)] = Texture.of(image)
            # Pillow reads the pixels only now.
            except (OSError, SyntaxError, ImportError) as error:
                warn(f"cannot read a texture: {error}; going on without it")
                self._textures[id(image)] = None
        return self._textures[id(image)]


def _cut(piece: Piece, material: Any, alpha: float) -> Piece:
    """By glTF's rules, in which the material's `alpha` multiplies that of the texture."""
    mode, cutoff = getattr(material, "alphaMode", None), getattr(material, "alphaCutoff", None)
    cutoff = 0.5 if cutoff is None else cutoff
    if mode != "BLEND" and not (mode == "MASK" and cutoff > 0):
        return piece
    if alpha <= 0 or (mode == "MASK" and alpha < cutoff):
        clear = piece.textured(Texture.of([[[0] * 4]]), np.zeros((piece.triangles.size, 2)))
        return replace(clear, cutoff=1.0)
    return replace(piece, cutoff="blend" if mode == "BLEND" else cutoff / alpha)


def _shares(colors: Any) -> Any:
    """From 0 to 1."""
    if colors.dtype.kind == "f":
        return colors.astype(np.float64)
    return colors / (65535 if colors.dtype == np.uint16 else 255)
