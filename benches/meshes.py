"""Meshes that the benchmarks make for themselves."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]
Faces = NDArray[np.int64]


def read_ascii_ply(path: Path) -> tuple[Points, Faces]:
    header, _, body = path.read_bytes().partition(b"end_header")
    vertices = int(header.split(b"element vertex")[1].split()[0])
    numbers = np.array(body.split(), float)
    faces = numbers[3 * vertices :].reshape(-1, 4)[:, 1:]
    return numbers[: 3 * vertices].reshape(-1, 3), faces.astype(np.int64)


def write_ply(path: Path, points: Points, faces: Faces) -> Path:
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex {len(points)}\n"
    header += "".join(f"property double {axis}\n" for axis in "xyz")
    header += f"element face {len(faces)}\nproperty list uint uint vertex_indices\nend_header\n"
    rows = np.insert(faces.astype("<u4"), 0, 3, axis=1)
    path.write_bytes(header.encode() + points.astype("<f8").tobytes() + rows.tobytes())
    return path


def tenfold(points: Points, faces: Faces) -> tuple[Points, Faces]:
    """Cuts each face in nine, and in every other face one of those in three."""
    ends = np.stack([faces, np.roll(faces, -1, axis=1)], axis=-1)
    keys = ends.min(axis=-1) * len(points) + ends.max(axis=-1)
    edges, numbers = np.unique(keys.ravel(), return_inverse=True)
    low, high = points[edges // len(points)], points[edges % len(points)]
    thirds = np.stack([(2 * low + high) / 3, (low + 2 * high) / 3], axis=1).reshape(-1, 3)
    falls = ends[..., 0] > ends[..., 1]
    near = len(points) + 2 * numbers.reshape(-1, 3) + falls
    far = near + 1 - 2 * falls
    middle = np.tile(len(points) + len(thirds) + np.arange(len(faces))[:, None], 3)
    before = np.roll(far, 1, axis=1)
    parts = [(faces, near, before), (near, far, middle), (before, near, middle)]
    nine = np.concatenate([np.stack(part, axis=-1) for part in parts], axis=1).reshape(-1, 3)
    points = np.vstack([points, thirds, points[faces].mean(axis=1)])

    split = np.arange(0, len(nine), 18)
    a, b, c = nine[split].T
    centre = len(points) + np.arange(len(split))
    points = np.vstack([points, points[nine[split]].mean(axis=1)])
    nine[split, 2] = centre
    extra = np.stack([b, c, centre, c, a, centre], axis=1).reshape(-1, 3)
    return points, np.insert(nine, np.repeat(split, 2), extra, axis=0)


def coil(turns: int = 40, rings: int = 8000, sides: int = 12) -> tuple[Points, Faces]:
    """A closed wire, wound around a ring a thousand times as wide as the wire is thick."""
    t = np.linspace(0, 2 * np.pi, rings, endpoint=False)[:, None]
    angle = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    radius = 1 + 0.02 * np.cos(turns * t) + 0.001 * np.cos(angle)
    height = 0.02 * np.sin(turns * t) + 0.001 * np.sin(angle)
    points = np.stack([radius * np.cos(t), radius * np.sin(t), height], axis=-1)
    here = np.arange(rings * sides).reshape(rings, sides)
    ahead = np.roll(here, -1, axis=0)
    quads = [here, ahead, np.roll(ahead, -1, axis=1), np.roll(here, -1, axis=1)]
    return points.reshape(-1, 3), np.stack([quads[i] for i in (0, 1, 2, 0, 2, 3)], -1).reshape(
        -1, 3
    )


def cylinder(sides: int, radius: float, length: float, turn: Points) -> tuple[Points, Faces]:
    """Closed by fans, and then turned about its middle."""
    angle = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    rim = radius * np.stack([np.cos(angle), np.sin(angle), 0 * angle], axis=-1)
    half = np.array([0, 0, length / 2])
    here = np.arange(sides)
    ahead, centre = np.roll(here, -1), np.full(sides, 2 * sides)
    corners = [
        (here, ahead, ahead + sides),
        (here, ahead + sides, here + sides),
        (ahead, here, centre),
        (here + sides, ahead + sides, centre + 1),
    ]
    points = np.vstack([rim - half, rim + half, -half, half]) @ turn
    return points, np.stack([np.stack(face, axis=-1) for face in corners], axis=1).reshape(-1, 3)


def rotation(random: np.random.Generator) -> Points:
    turn: Points = np.linalg.qr(random.normal(size=(3, 3)))[0].astype(np.float64)
    return turn if np.linalg.det(turn) > 0 else -turn


def slivers() -> tuple[Points, Faces]:
    """A turned cylinder with 20,000 sides, three radii long."""
    return cylinder(20_000, 1, 3, rotation(np.random.default_rng(2)))


def lattice() -> tuple[Points, Faces]:
    """10,000 struts with 12 sides, at random in a unit cube."""
    random = np.random.default_rng(1)
    struts = [cylinder(12, 0.004, 0.2, rotation(random)) for _ in range(10_000)]
    points = [strut[0] + random.random(3) for strut in struts]
    faces = [strut[1] + number * len(strut[0]) for number, strut in enumerate(struts)]
    return np.vstack(points), np.vstack(faces)
