"""Writes the small meshes in this folder. Needs NumPy."""

import struct
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]
Faces = NDArray[np.int64]


def wrapped_quads(rings: int, sides: int) -> Faces:
    """The triangles of a closed tube whose vertices come ring by ring."""
    here = np.arange(rings * sides).reshape(rings, sides)
    ahead = np.roll(here, -1, axis=0)
    a, b, c, d = here, ahead, np.roll(ahead, -1, axis=1), np.roll(here, -1, axis=1)
    return np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)


def unit(vectors: Points) -> Points:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def knot(rings: int = 180, sides: int = 20) -> tuple[Points, Faces, Points]:
    """A tube along a trefoil knot, with a colour for each vertex."""
    t = np.linspace(0, 2 * np.pi, rings, endpoint=False)
    radius = 2 + np.cos(3 * t)
    path = np.stack([radius * np.cos(2 * t), radius * np.sin(2 * t), np.sin(3 * t)], axis=-1)
    tangent = unit(np.roll(path, -1, axis=0) - np.roll(path, 1, axis=0))
    outward = unit(np.cross(tangent, [0, 0, 1]))
    upward = np.cross(outward, tangent)
    angle = np.linspace(0, 2 * np.pi, sides, endpoint=False)[:, None]
    offsets = np.cos(angle) * outward[:, None] + np.sin(angle) * upward[:, None]
    colours = 0.6 + 0.38 * np.cos(t[:, None] + np.array([0, 2.1, 4.2]))
    points = (path[:, None] + 0.55 * offsets).reshape(-1, 3)
    return points, wrapped_quads(rings, sides), np.repeat(colours, sides, axis=0)


def gear(teeth: int = 12) -> tuple[Points, Faces]:
    """A spur gear of 40 mm with a bore."""
    angle = 2 * np.pi / teeth * (np.arange(teeth)[:, None] + [0, 0.17, 0.42, 0.59]).ravel()
    rim = np.tile([15.5, 20, 20, 15.5], teeth)
    bore = np.full_like(rim, 5)
    section = [(rim, 0), (rim, 8), (bore, 8), (bore, 0)]
    loops = [np.stack([r * np.cos(angle), r * np.sin(angle), 0 * r + z], -1) for r, z in section]
    return np.stack(loops, axis=1).reshape(-1, 3), wrapped_quads(4 * teeth, 4)


def write_ply(path: Path, points: Points, faces: Faces, colours: Points) -> None:
    header = [
        "ply",
        "format binary_little_endian 1.0",
        f"element vertex {len(points)}",
        *(f"property float {axis}" for axis in "xyz"),
        *(f"property uchar {channel}" for channel in ("red", "green", "blue")),
        f"element face {len(faces)}",
        "property list uchar ushort vertex_indices",
        "end_header\n",
    ]
    levels = np.round(255 * colours).astype(int)
    vertices = [struct.pack("<3f3B", *p, *c) for p, c in zip(points, levels, strict=True)]
    triangles = [struct.pack("<B3H", 3, *face) for face in faces]
    path.write_bytes(b"".join(["\n".join(header).encode(), *vertices, *triangles]))


def write_stl(path: Path, points: Points, faces: Faces) -> None:
    corners = points[faces]
    normals = unit(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    rows = np.hstack([normals, corners.reshape(-1, 9)])
    records = [struct.pack("<12fH", *row, 0) for row in rows]
    path.write_bytes(b"".join([struct.pack("<80sI", b"voxvk gear", len(faces)), *records]))


def main() -> None:
    folder = Path(__file__).parent
    write_ply(folder / "knot.ply", *knot())
    write_stl(folder / "gear.stl", *gear())


if __name__ == "__main__":
    main()
