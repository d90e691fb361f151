"""Measures what dirty meshes cost: beside clean ones, beside libigl, and as they grow."""

import argparse
import tempfile
import time
from itertools import pairwise
from pathlib import Path
from typing import Any

import igl
import numpy as np
import trimesh
from harness import processor, row, run_voxvk, write_page
from meshes import Faces, Points, read_ascii_ply, tenfold, write_ply

# How many of a folder's meshes, the slowest first, are timed beside libigl.
SLOWEST = 3


def load(path: Path) -> tuple[Points, Faces]:
    mesh = trimesh.load_mesh(path, process=False)
    return np.asarray(mesh.vertices), np.asarray(mesh.faces)


def soups(points: Points, faces: Faces, rng: np.random.Generator) -> dict[str, Points]:
    """Triangles that share no vertex, in a random order and with half of them flipped."""
    corners = rng.permutation(points[faces])
    corners[::2] = corners[::2, ::-1]
    middles, noise = corners.mean(axis=1, keepdims=True), rng.normal(size=corners.shape)
    size = np.ptp(points, axis=0).max()
    return {
        "cracked by 0.01% of its size": corners + 1e-4 * size * noise,
        "each face shrunk by 15%": middles + 0.85 * (corners - middles),
        "each face grown by half": middles + 1.5 * (corners - middles),
        "shaken by 0.2%, a tenth removed": (corners + 2e-3 * size * noise)[len(corners) // 10 :],
    }


def winding_number_ms(path: Path, grid: int) -> float:
    points, faces = load(path)
    size = np.ptp(points, axis=0).max() / grid
    centres = points.min(axis=0) + (np.indices((grid,) * 3).reshape(3, -1).T + 0.5) * size
    centres, start = np.ascontiguousarray(centres), time.perf_counter()
    igl.fast_winding_number(points, faces, centres)
    return 1000 * (time.perf_counter() - start)


class Page:
    def __init__(self, binary: Path, repeats: int) -> None:
        self.binary, self.repeats = binary, repeats
        self.lines: list[str] = []

    def medians(self, jobs: list[tuple[Path, int]], repeats: int = 0) -> list[dict[str, Any]]:
        """The jobs take turns, so that a busy moment hits all alike."""

        def run(mesh: Path, grid: int) -> dict[str, Any]:
            return run_voxvk(self.binary, mesh, ["--device", "cpu", "--quiet", f"--grid={grid}"])

        turns = [[run(*job) for job in jobs] for _ in range(repeats or self.repeats)]
        by_job = zip(*turns, strict=True)
        return [sorted(runs, key=lambda run: run["build_ms"])[len(runs) // 2] for runs in by_job]

    def table(self, title: str, *columns: str) -> None:
        self.lines += [
            "",
            f"## {title}",
            "",
            row(*columns),
            "|---" + "|--:" * len(columns[1:]) + "|",
        ]

    def beside_clean(self, meshes: dict[str, Path], targets: list[str]) -> None:
        runs = self.medians([(path, 1024) for path in meshes.values()])
        self.table("The dragon at grid 1024", "mesh", "ms", "peak MiB", "× clean", "target")
        for name, run, target in zip(meshes, runs, targets, strict=True):
            ms, ratio = run["build_ms"], run["build_ms"] / runs[0]["build_ms"]
            self.lines.append(
                row(name, f"{ms:.0f}", f"{run['peak_mib']:.0f}", f"{ratio:.1f}", target)
            )

    def beside_libigl(self, meshes: dict[str, Path]) -> None:
        runs = self.medians([(path, 256) for path in meshes.values()])
        title = (
            "Beside libigl's `fast_winding_number` at every centre of grid 256 (target: 20 times)"
        )
        self.table(title, "mesh", "triangles", "ms", "peak MiB", "libigl ms", "times quicker")
        for (name, path), run in zip(meshes.items(), runs, strict=True):
            peer = winding_number_ms(path, 256)
            figures = [
                run["triangles"],
                run["build_ms"],
                run["peak_mib"],
                peer,
                peer / run["build_ms"],
            ]
            self.lines.append(row(name, *(f"{figure:,.0f}" for figure in figures)))

    def growing_grids(self, meshes: dict[str, Path]) -> None:
        grids = [512, 1024, 2048, 4096]
        title = "Doubling the grid: ms, and times the one before (target: 4.5)"
        self.table(title, "mesh", *map(str, grids))
        for name, path in meshes.items():
            times = [run["build_ms"] for run in self.medians([(path, grid) for grid in grids], 3)]
            steps = [f"{ms:,.0f} ({ms / before:.1f})" for before, ms in pairwise(times)]
            self.lines.append(row(name, f"{times[0]:,.0f}", *steps))

    def growing_meshes(self, pairs: dict[str, list[Path]]) -> None:
        title = "Ten times the triangles, at grid 1024 (target: 12 times)"
        self.table(title, "mesh", "triangles", "ms", "tenfold ms", "times", "tenfold peak MiB")
        for name, paths in pairs.items():
            small, large = self.medians([(path, 1024) for path in paths], 3)
            figures = [
                f"{x:,.0f}" for x in (small["triangles"], small["build_ms"], large["build_ms"])
            ]
            ratio = large["build_ms"] / small["build_ms"]
            self.lines.append(row(name, *figures, f"{ratio:.1f}", f"{large['peak_mib']:,.0f}"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dragon", type=Path, help="the Stanford dragon as ASCII PLY")
    parser.add_argument("bunny", type=Path, help="the closed Stanford bunny")
    parser.add_argument("corpus", type=Path, help="a folder of real dirty meshes, as PLY")
    parser.add_argument("--voxvk", type=Path, required=True)
    parser.add_argument("--output", type=Path, required=True)
    parser.add_argument("--repeats", type=int, default=9)
    args = parser.parse_args()

    page, rng = Page(args.voxvk, args.repeats), np.random.default_rng(1)
    real = sorted(args.corpus.rglob("*.ply"))
    real_ms = [run["build_ms"] for run in page.medians([(path, 256) for path in real], 1)]
    slowest = {f"`{real[at].stem}`": real[at] for at in np.argsort(real_ms)[::-1][:SLOWEST]}
    with tempfile.TemporaryDirectory() as folder:

        def write(points: Points, faces: Faces) -> Path:
            return write_ply(
                Path(folder, f"{len(list(Path(folder).iterdir()))}.ply"), points, faces
            )

        def write_soup(corners: Points) -> Path:
            return write(corners.reshape(-1, 3), np.arange(corners.size // 3).reshape(-1, 3))

        def thinned(points: Points, faces: Faces) -> Path:
            return write(points, faces[rng.random(len(faces)) >= 0.05])

        dragon, bunny = read_ascii_ply(args.dragon), load(args.bunny)
        middles = dragon[0][dragon[1]].mean(axis=1)
        distances = np.linalg.norm(middles - middles[len(middles) // 2], axis=1)
        holed = write(dragon[0], dragon[1][distances > 0.05 * np.ptp(middles, axis=0).max()])
        dragons = {"clean": write(*dragon), "one hole": holed, "5% removed": thinned(*dragon)}
        page.beside_clean(dragons, ["", "4", "10"])

        bunnies = {f"bunny, {name}": write_soup(soup) for name, soup in soups(*bunny, rng).items()}
        page.beside_libigl(bunnies | slowest)
        shaken, first = list(bunnies)[-1], next(iter(slowest))
        page.growing_grids(
            {
                "dragon, 5% removed": dragons["5% removed"],
                shaken: bunnies[shaken],
                first: slowest[first],
            }
        )

        cracked = next(iter(bunnies))
        more_cracked = write_soup(next(iter(soups(*tenfold(*bunny), rng).values())))
        page.growing_meshes(
            {
                "dragon, 5% removed": [dragons["5% removed"], thinned(*tenfold(*dragon))],
                cracked: [bunnies[cracked], more_cracked],
                first: [slowest[first], write(*tenfold(*load(slowest[first])))],
            }
        )

    middle, most = np.percentile(real_ms, [50, 95])
    introduction = [
        "# Dirty meshes",
        "",
        f"Written by `benches/run.sh inside` on {processor()}. Times are `build_ms` of",
        f"native code: the median of {args.repeats} processes, or of 3 in the last two tables.",
        "libigl ran once, on all threads. In the soups no two triangles share a vertex, and half",
        "are flipped.",
        "",
        f"Of {len(real)} real meshes at grid 256, half take under {middle:.0f} ms and 95% under",
        f"{most:.0f} ms. The {SLOWEST} slowest are named below.",
    ]
    write_page(args.output, introduction + page.lines)


if __name__ == "__main__":
    main()
