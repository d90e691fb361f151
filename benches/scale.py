"""Measures how time and memory grow with the grid and with the number of triangles."""

import argparse
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from harness import processor, row, run_voxvk, write_page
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


class Tables:
    def __init__(self, binary: Path, repeats: int) -> None:
        self.binary, self.repeats = binary, repeats
        self.lines: list[str] = []

    def add(
        self, title: str, flags: str, jobs: list[tuple[str, Path, int]], once: bool = False
    ) -> None:
        """Each job is a name, a mesh and a grid, and is compared with the one before."""
        columns = [
            "mesh",
            "triangles",
            "grid",
            "voxels",
            "build ms",
            "peak MiB",
            "time ×",
            "memory ×",
        ]
        self.lines += [
            "",
            f"## {title}",
            "",
            f"`{flags}`",
            "",
            row(*columns),
            "|---" + "|--:" * 7 + "|",
        ]
        before: dict[str, Any] | None = None
        for name, mesh, grid in jobs:
            arguments = [*flags.split(), "--grid", str(grid), "--quiet"]
            runs = [
                run_voxvk(self.binary, mesh, arguments) for _ in range(1 if once else self.repeats)
            ]
            run = sorted(runs, key=lambda run: run["build_ms"])[len(runs) // 2]
            figures = [run["triangles"], grid, run["voxels"], run["build_ms"], run["peak_mib"]]
            growth = [
                f"{run[key] / before[key]:.1f}" if before else ""
                for key in ("build_ms", "peak_mib")
            ]
            self.lines.append(row(name, *(f"{figure:,.0f}" for figure in figures), *growth))
            before = run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dragon", type=Path, help="the Stanford dragon as ASCII PLY")
    parser.add_argument("--voxvk", type=Path, required=True)
    parser.add_argument("--output", type=Path, required=True)
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()

    tables = Tables(args.voxvk, args.repeats)
    with tempfile.TemporaryDirectory() as folder:
        original = read_ascii_ply(args.dragon)
        whole = []
        for name, (points, faces) in [("dragon", original), ("tenfold", tenfold(*original))]:
            whole.append((name, write_ply(Path(folder, f"{name}.ply"), points, faces), 1024))
        wire = write_ply(Path(folder, "coil.ply"), *coil())
        grids = [("dragon", args.dragon, 2048 << step) for step in range(4)]
        for mode in ("solid", "conservative"):
            flags = f"--device cpu --mode {mode}"
            tables.add(f"Doubling the grid: {mode}", flags, grids)
            tables.add(f"Ten times the triangles: {mode}", flags, whole)
            tables.add(f"A thin model: {mode}", flags, [("coil", wire, 65536)], once=True)
            tables.add(
                f"On Vulkan: {mode}", f"--device vulkan --mode {mode}", grids[2:3], once=True
            )
        tables.add(
            "The thesis pipeline", "--variant branchless", [(*whole[1][:2], 2048)], once=True
        )

    introduction = [
        "# Scale",
        "",
        f"Written by `benches/run.sh scale` on {processor()}. Times are `build_ms`: the median of",
        f"{args.repeats} processes in the tables that double or multiply, else of one. Memory is",
        "the whole process's peak resident size, from reading the file to writing the .svo. The",
        "last two columns compare a row with the one above.",
    ]
    write_page(args.output, introduction + tables.lines)


if __name__ == "__main__":
    main()
