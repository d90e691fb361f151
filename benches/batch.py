"""Times many small meshes, from file to voxels: the command line, a Python loop, and trimesh.

Run it through benches/run.sh batch, on an idle machine.
"""

import argparse
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import trimesh
from harness import processor, row, write_page

import voxvk

# trimesh also keeps the voxels that the surface passes through, as the mode `filled` does, but on
# a grid that is shifted by up to half a voxel.
COUNT_TOLERANCE = 0.15


def generate(folder: Path, count: int) -> list[Path]:
    """Closed, bumpy ellipsoids of 1,280 triangles, no two alike, as binary PLY."""
    random = np.random.default_rng(0)
    sphere: Any = trimesh.creation.icosphere(subdivisions=3)
    folder.mkdir()
    paths = [folder / f"{index:05}.ply" for index in range(count)]
    for path in paths:
        bumps = np.sin(sphere.vertices @ random.normal(0, 3, (3, 4))).mean(axis=1, keepdims=True)
        vertices = sphere.vertices * (1 + 0.3 * bumps) * random.uniform(0.5, 1, 3)
        trimesh.Trimesh(vertices, sphere.faces, process=False).export(path)
    return paths


def with_trimesh(path: Path, grid: int) -> Any:
    mesh: Any = trimesh.load_mesh(path)
    return mesh.voxelized(mesh.extents.max() / grid).fill().matrix


def loop(paths: list[Path], work: Callable[[Path], object]) -> Callable[[], None]:
    def run() -> None:
        for path in paths:
            work(path)

    return run


def median_seconds(run: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        run()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def measure(args: argparse.Namespace, folder: Path) -> list[tuple[str, int, float]]:
    """Each run's name, its number of meshes, and its seconds."""
    grid: int = args.grid
    paths, out = generate(folder / "in", args.meshes), folder / "out"
    subset = paths[: args.trimesh_meshes]
    command = [args.voxvk.resolve(), "-q", "--grid", str(grid), "--out-dir", out, folder / "in"]

    subprocess.run(command, check=True)
    for path in paths:
        if voxvk.load(out / f"{path.stem}.svo") != voxvk.voxelize(path, grid=grid):
            raise SystemExit(f"{path.name}: the command line and Python disagree")
    ours = voxvk.voxelize(paths[0], grid=grid, mode="filled").count
    theirs = with_trimesh(paths[0], grid).sum()
    if abs(ours - theirs) > COUNT_TOLERANCE * theirs:
        raise SystemExit(f"{paths[0].name}: voxvk fills {ours} voxels, but trimesh {theirs}")

    def to_file(path: Path) -> None:
        voxvk.voxelize(path, grid=grid, threads=1).save(out / f"{path.stem}.svo")

    def to_array(**keywords: Any) -> Callable[[], None]:
        return loop(paths, lambda path: voxvk.voxelize(path, grid=grid, **keywords).to_numpy())

    runs: dict[str, Callable[[], object]] = {
        "`voxvk --out-dir`, to .svo": lambda: subprocess.run(command, check=True),
        "Python loop, one thread, to .svo": loop(paths, to_file),
        "Python loop, to arrays": to_array(),
        "Python loop, `filled`, to arrays": to_array(mode="filled"),
    }
    rows = [(name, len(paths), median_seconds(run, args.repeats)) for name, run in runs.items()]
    peer = median_seconds(loop(subset, lambda path: with_trimesh(path, grid)), 1)
    return [*rows, ("trimesh loop, to arrays", len(subset), peer)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--voxvk", type=Path, required=True)
    parser.add_argument("--output", type=Path, required=True)
    parser.add_argument("--meshes", type=int, default=1000)
    parser.add_argument("--trimesh-meshes", type=int, default=100)
    parser.add_argument("--grid", type=int, default=64)
    parser.add_argument("--repeats", type=int, default=5)
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        rows = measure(args, Path(folder))
    _, peer_meshes, peer_seconds = rows[-1]
    lines = [
        f"# {args.meshes:,} small meshes at grid {args.grid}",
        "",
        f"Written by `benches/run.sh batch` on {processor()}.",
        "Each mesh is a binary PLY file of 1,280 triangles, and reading it is timed.",
        f"voxvk's times are the median of {args.repeats} runs.",
        f"trimesh {trimesh.__version__} runs `voxelized(pitch).fill()` once, on the first "
        f"{peer_meshes} meshes; its result is",
        "nearest to the mode `filled`.",
        "",
        row("run", "meshes", "seconds", "ms per mesh", "times faster than trimesh"),
        "|---|--:|--:|--:|--:|",
        *(
            row(
                name,
                f"{meshes:,}",
                f"{seconds:.2f}",
                f"{1000 * seconds / meshes:.2f}",
                f"{peer_seconds / peer_meshes / (seconds / meshes):.0f}",
            )
            for name, meshes, seconds in rows
        ),
    ]
    write_page(args.output, lines)


if __name__ == "__main__":
    main()
