"""Measures what labels and fractions cost beside a plain solid, and how exact fractions are."""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import trimesh
from harness import in_turns, median, processor, run_voxvk, table, verdict, write_page
from meshes import Faces, Points, cylinder, rotation

MOST_FRACTION_COST = 20
MOST_TOTAL_ERROR = 0.0002
# What "about the cost of one mesh" is taken to mean.
MOST_LABEL_COST = 2
FLAGS = ["--device", "cpu", "--quiet"]


def write_objects(path: Path, parts: list[tuple[Points, Faces]]) -> Path:
    lines, first = [], 1
    for number, (points, faces) in enumerate(parts):
        lines.append(f"o part{number}")
        lines += [f"v {x:.6f} {y:.6f} {z:.6f}" for x, y, z in points]
        lines += [f"f {a} {b} {c}" for a, b, c in faces + first]
        first += len(points)
    path.write_text("\n".join(lines) + "\n")
    return path


def scattered(points: Points, faces: Faces) -> list[tuple[Points, Faces]]:
    """A thousand turned copies at random in a unit cube, some of which overlap."""
    random = np.random.default_rng(1)
    return [(points @ rotation(random) + random.random(3), faces) for _ in range(1000)]


def labels(binary: Path, repeats: int, folder: Path) -> list[str]:
    ball = trimesh.creation.icosphere(2, 0.03)
    shapes = {
        "balls of 320 triangles": (np.asarray(ball.vertices), np.asarray(ball.faces)),
        "pins of 48 triangles": cylinder(12, 0.01, 0.08, np.eye(3)),
    }
    rows = []
    for name, shape in shapes.items():
        mesh = write_objects(folder / "parts.obj", scattered(*shape))
        for grid in (256, 1024):
            flags = [*FLAGS, f"--grid={grid}"]
            ways = [partial(run_voxvk, binary, mesh, [*flags, *more]) for more in ([], ["--parts"])]
            runs, cells = in_turns(repeats, *ways), [f"{name}, {grid}"]
            for key in ("build_ms", "process_ms"):
                whole, parts = (median(way, key) for way in runs)
                cost = parts / whole
                cells += [f"{whole:.1f}", f"{parts:.1f}"]
                cells += [f"{cost:.2f}: {verdict(cost <= MOST_LABEL_COST)}"]
            rows.append(cells)
    header = ["1,000 parts, grid", "one mesh", "labels", "×", "one mesh, process", "labels", "×"]
    return [
        "## Labels",
        "",
        f"One OBJ file, whole and with `--parts`. The target is at most {MOST_LABEL_COST} times.",
        "",
        *table(header, rows),
    ]


def fractions(binary: Path, repeats: int, jobs: list[tuple[Path, int]]) -> list[str]:
    rows: list[list[str]] = []
    for mesh, grid in jobs:
        flags = [*FLAGS, f"--grid={grid}"]
        ways = [[], ["--field=fraction"]]
        runs = in_turns(repeats, *(partial(run_voxvk, binary, mesh, flags + way) for way in ways))
        solid, field = (median(way, "build_ms") for way in runs)
        error = abs(median(runs[1], "volume") / abs(trimesh.load_mesh(mesh).volume) - 1)
        cost = field / solid
        rows.append(
            [
                f"{mesh.stem}, {grid}",
                f"{solid:.1f}",
                f"{field:.1f}",
                f"{cost:.1f}" + (f": {verdict(cost <= MOST_FRACTION_COST)}" if not rows else ""),
                f"{100 * error:.6f}%: {verdict(error <= MOST_TOTAL_ERROR)}",
            ]
        )
    return [
        "## Fractions",
        "",
        f"The first row is to take at most {MOST_FRACTION_COST} times the solid. The total is",
        f"against trimesh's volume of the mesh, and is to be within {100 * MOST_TOTAL_ERROR}%.",
        "",
        *table(["mesh, grid", "solid", "fractions", "×", "error of the total"], rows),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--voxvk", type=Path, required=True)
    parser.add_argument("--output", type=Path, required=True)
    parser.add_argument("dragon", type=Path)
    parser.add_argument("bunny", type=Path, help="a closed Stanford bunny")
    parser.add_argument("--repeats", type=int, default=11)
    args = parser.parse_args()
    jobs = [(args.bunny, 512), (args.bunny, 128), (args.dragon, 512), (args.dragon, 128)]
    with tempfile.TemporaryDirectory() as folder:
        lines = [
            "# What fields cost",
            "",
            f"Written by `benches/run.sh fields` on {processor()}. Times are `build_ms` of native",
            f"code unless they are of the process, and the median of {args.repeats} runs in turns.",
            "",
            *labels(args.voxvk, args.repeats, Path(folder)),
            "",
            *fractions(args.voxvk, args.repeats, jobs),
        ]
    write_page(args.output, lines)


if __name__ == "__main__":
    main()
