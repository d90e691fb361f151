"""The one form to which every mesh in memory is brought."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _native
from .._arguments import text
from .._arrays import as_bytes, numbers, table
from .._engine import warn
from ._faces import Faces

_MOST_NAMED = 5


def rgb(name: str, value: Any) -> NDArray[np.uint8]:
    return _bytes(name, table(name, value, widths=(3, 4))[:, :3])


def _bytes(name: str, colors: NDArray[Any]) -> NDArray[np.uint8]:
    if colors.dtype.kind == "f":
        colors = np.rint(colors.astype(np.float64) * 255)
    if colors.dtype != np.uint8 and not ((colors >= 0) & (colors <= 255)).all():
        raise ValueError(f"{name} must be integers from 0 to 255, or floats from 0 to 1")
    return np.ascontiguousarray(colors, np.uint8)


def srgb_of_light(light: NDArray[Any]) -> NDArray[np.uint8]:
    light = np.clip(np.nan_to_num(light), 0, 1)
    curved = np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)
    return _bytes("colours", curved)


@dataclass(frozen=True, eq=False)
class Texture:
    """RGBA in rows from the top."""

    pixels: NDArray[np.uint8]

    @staticmethod
    def of(image: Any) -> "Texture":
        """From a Pillow image, or from an array of grey or RGB with or without alpha."""
        if getattr(image, "mode", "").startswith("I;16"):
            image = np.asarray(image)
        pixels = numbers("a texture", image.convert("RGBA") if hasattr(image, "convert") else image)
        pixels = pixels[..., None] if pixels.ndim == 2 else pixels
        if pixels.ndim != 3 or not 1 <= pixels.shape[2] <= 4:
            raise ValueError(f"a texture must be an image, not of the shape {pixels.shape}")
        is_deep = pixels.dtype.kind == "u" and pixels.itemsize == 2
        pixels = _bytes("a texture's pixels", pixels >> 8 if is_deep else pixels)
        rgba = np.full((*pixels.shape[:2], 4), 255, np.uint8)
        rgba[..., :3] = pixels[..., :3] if pixels.shape[2] > 2 else pixels[..., :1]
        if pixels.shape[2] % 2 == 0:
            rgba[..., 3] = pixels[..., -1]
        return Texture(rgba)

    def native(self) -> _native.Texture:
        height, width, _ = self.pixels.shape
        return _native.Texture(width, height, as_bytes(self.pixels))


@dataclass(frozen=True, eq=False)
class Piece:
    """A surface with at most one texture, which its colours then tint."""

    vertices: NDArray[np.float64]
    faces: Faces
    vertex_colors: NDArray[np.uint8] | None = None
    triangle_colors: NDArray[np.uint8] | None = None
    texture: Texture | None = None
    uvs: NDArray[np.float32] | None = None
    # The alpha below which the texture cuts the surface away, if it does.
    cutoff: float | Literal["blend"] | None = None

    @staticmethod
    def of(vertices: Any, faces: Any) -> "Piece":
        positions = np.ascontiguousarray(table("vertices", vertices), np.float64)
        return Piece(positions, Faces.of(faces).checked(len(positions)))

    @property
    def triangles(self) -> NDArray[np.uint32]:
        if self.faces.sizes is not None:
            raise ValueError("a mesh with a texture, or in a scene, must consist of triangles")
        return self.faces.corners.reshape(-1, 3)

    def colored(self, *, by_vertex: Any = None, by_face: Any = None) -> "Piece":
        """Colours that are None or empty count as not there."""
        if by_vertex is not None and len(by_vertex):
            return replace(self, vertex_colors=rgb("vertex_colors", by_vertex))
        if by_face is not None and len(by_face):
            colors = self.faces.for_triangles("colours", rgb("face colours", by_face))
            return replace(self, triangle_colors=colors)
        return self

    def plain(self, color: Any) -> "Piece":
        colors = rgb("a material's colour", [color])
        return replace(self, vertex_colors=np.repeat(colors, len(self.vertices), axis=0))

    def textured(self, texture: Texture, corner_uvs: Any) -> "Piece":
        """The coordinates have v pointing up."""
        uvs = numbers("texture coordinates", corner_uvs).astype(np.float64)
        if uvs.size != 2 * self.triangles.size:
            raise ValueError("a texture needs two coordinates for each corner of each face")
        uvs = uvs.reshape(-1, 3, 2) * [1, -1] + [0, 1]
        return replace(self, texture=texture, uvs=uvs.astype(np.float32))

    def only(self, chosen: NDArray[np.bool_]) -> "Piece":
        """Some triangles, and their vertices. For a piece that has no colours by face yet."""
        used, corners = np.unique(self.triangles[chosen].reshape(-1), return_inverse=True)
        colors = None if self.vertex_colors is None else self.vertex_colors[used]
        return Piece(self.vertices[used], Faces(corners.astype(np.uint32), None), colors)

    def moved(self, matrix: NDArray[np.float64]) -> "Piece":
        # Unlike a matrix product, this rounds the same on every processor.
        x, y, z = (self.vertices[:, axis, None] * matrix[:3, axis] for axis in range(3))
        moved = replace(self, vertices=x + y + z + matrix[:3, 3])
        if not np.linalg.det(matrix[:3, :3]) < 0:
            return moved
        # A mirror would turn the surface inside out.
        faces = Faces(self.triangles.take([0, 2, 1], axis=1).reshape(-1), None)
        uvs = None if self.uvs is None else self.uvs.take([0, 2, 1], axis=1)
        return replace(moved, faces=faces, uvs=uvs)

    def native(self, textures: dict[Texture, _native.Texture]) -> _native.Mesh:
        """Pieces share the pixels of their textures by way of `textures`."""
        texture = None
        if self.texture is not None and self.uvs is not None:
            if self.texture not in textures:
                textures[self.texture] = self.texture.native()
            image = textures[self.texture]
            if self.cutoff is not None:
                image = image.blended() if self.cutoff == "blend" else image.masked(self.cutoff)
            texture = image, as_bytes(self.uvs)
        sizes, vertex_colors, triangle_colors = (
            None if array is None else as_bytes(array)
            for array in (self.faces.sizes, self.vertex_colors, self.triangle_colors)
        )
        vertices, corners = as_bytes(self.vertices), as_bytes(self.faces.corners)
        return _native.Mesh.from_arrays(
            vertices, corners, sizes, vertex_colors, triangle_colors, texture
        )


class Part(NamedTuple):
    """An object of a scene."""

    name: str
    pieces: list[Piece]


@dataclass(frozen=True, eq=False)
class Model:
    parts: list[Part]
    up: str = "y"
    # Whether there is one piece, whose vertices have the numbers that the caller knows.
    has_callers_vertices: bool = False
    # The names of a scene's objects that are no surfaces.
    left_out: list[str] = field(default_factory=list)

    @staticmethod
    def of(piece: Piece, up: str = "y") -> "Model":
        return Model([Part("", [piece])], up, has_callers_vertices=True)

    @staticmethod
    def of_scene(parts: list[Part], up: str = "y") -> "Model":
        """Parts without a face are left out."""
        kept, left_out = [], []
        for name, pieces in parts:
            if surfaces := [piece for piece in pieces if piece.faces.corners.size]:
                kept.append(Part(name, surfaces))
            else:
                left_out.append(name)
        if not kept:
            raise ValueError("the scene has no faces: it is empty, or holds only points and lines")
        return Model(kept, up, left_out=left_out)

    def whole(self) -> _native.Mesh:
        pieces = [piece for part in self.parts for piece in part.pieces]
        return self._native([Part("", pieces)])[0]

    def apart(self) -> list[_native.Mesh]:
        return self._native(self.parts)

    def _native(self, parts: list[Part]) -> list[_native.Mesh]:
        if self.left_out:
            names = ", ".join(map(repr, self.left_out[:_MOST_NAMED]))
            more = len(self.left_out) - _MOST_NAMED
            names += f" and {more} more" if more > 0 else ""
            warn(f"skipped what has no faces in the scene: {names}")
        textures: dict[Texture, _native.Texture] = {}
        return [
            _native.Mesh.joined([piece.native(textures) for piece in pieces], text(name), self.up)
            for name, pieces in parts
        ]
