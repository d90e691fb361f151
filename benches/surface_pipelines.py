"""Repeats Rauwendaal and Bailey's comparison of triangle, fragment and hybrid voxelization.

Every run must write the same bytes as the variant `fast`. Use a release build and an idle machine.
"""

import argparse
import statistics
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness import processor, run_voxvk, table, write_page

VARIANTS = ["triangle", "fragment", "hybrid"]
CUTOFFS = ["0", "1", "4", "16", "64", "256", "2048", "16384", "1e12"]
HUGE_TRIANGLE = "v 0 0 0\nv 1 0 0.5\nv 0 1 1\nf 1 2 3\n"

# Table 1 of the paper: milliseconds for each of VARIANTS, by grid.
PAPER = {
    "dragon": {128: (0.25, 2.13, 0.26), 256: (0.51, 2.09, 0.52), 512: (1.61, 2.25, 1.25)},
    "bunny": {128: (0.28, 1.58, 0.19), 256: (0.82, 1.55, 0.34), 512: (3.12, 1.82, 1.08)},
    "one triangle": {128: (10.62, 0.03, 0.04), 256: (42.4, 0.06, 0.07), 512: (169.7, 0.22, 0.19)},
}
PAPER_TRIANGLES = {"dragon": 100_000, "bunny": 69_666, "one triangle": 1}


@dataclass(frozen=True)
class Timing:
    """Medians in milliseconds. `passes` is the two shader stages alone."""

    passes: float
    build: float


class Case:
    """A mesh on a grid, with the result that every run has to match."""

    def __init__(self, binary: Path, mesh: Path, grid: int, repeats: int, output: Path) -> None:
        self.binary, self.mesh, self.repeats, self.output = binary, mesh, repeats, output
        self.arguments = ["--mode", "thin", "--grid", str(grid)]
        self.facts = run_voxvk(binary, mesh, [*self.arguments, "--device", "cpu"], output)
        self.expected = output.read_bytes()
        self.device = ""

    def run(self, flags: list[str]) -> dict[str, Any]:
        self.output.unlink()
        result = run_voxvk(self.binary, self.mesh, [*self.arguments, *flags], self.output)
        if self.output.read_bytes() != self.expected:
            raise SystemExit(f"{self.mesh}: {' '.join(self.arguments + flags)} differs from fast")
        self.device = result["device"]
        return result

    def time(self, *flags: str) -> Timing:
        runs = [self.run(list(flags)) for _ in range(self.repeats)]
        stages = [run["stages"] for run in runs]
        passes = [stage.get("triangles", 0) + stage.get("fragments", 0) for stage in stages]
        return Timing(statistics.median(passes), statistics.median(run["build_ms"] for run in runs))


def ranking(times: list[float]) -> str:
    return " < ".join(variant for _, variant in sorted(zip(times, VARIANTS, strict=True)))


def comparison(cases: dict[tuple[str, int], Case]) -> list[str]:
    times, orders = [], []
    for (name, grid), case in cases.items():
        ours = [case.time("--variant", variant) for variant in VARIANTS]
        theirs = list(PAPER[name].get(grid, ()))
        cells = [name, str(grid), f"{case.facts['voxels']:,}"]
        cells += [f"{timing.passes:.1f} ({timing.build:.0f})" for timing in ours]
        times.append([*cells, " / ".join(f"{ms:g}" for ms in theirs) or "none"])
        if theirs:
            here, there = ranking([timing.passes for timing in ours]), ranking(theirs)
            orders.append([name, str(grid), here, there, "yes" if here == there else "no"])
    return [
        *table(["mesh", "grid", "voxels", *VARIANTS, "the paper's three"], times),
        "",
        "## Which is fastest",
        "",
        "The paper finds that `triangle` suits small triangles and stalls on a large one, that",
        "`fragment` does the opposite, and that `hybrid` is near the better of the two or beats",
        "both. A software device runs threads a few at a time, so there a lone thread leaves far",
        "less idle than on a GPU, and no fixed-function hardware sets up triangles.",
        "",
        *table(["mesh", "grid", "here", "in the paper", "same order"], orders),
    ]


def cutoff_sweep(cases: dict[tuple[str, int], Case]) -> list[str]:
    rows = []
    for (name, grid), case in cases.items():
        times = [case.time("--variant", "hybrid", "--cutoff", cutoff) for cutoff in CUTOFFS]
        rows.append([name, str(grid), *(f"{timing.passes:.1f}" for timing in times)])
    return [
        "## The cutoff",
        "",
        "Milliseconds of `hybrid`'s two passes, by `--cutoff` in square voxels. The paper's best",
        "cutoffs are 5.9 to 13.7 for its dragon and 1.8 to 12.7 for its bunny.",
        "",
        *table(["mesh", "grid", *CUTOFFS], rows),
    ]


def report(cases: dict[tuple[str, int], Case], repeats: int) -> list[str]:
    finest = max(grid for _, grid in cases)
    swept = {
        key: case for key, case in cases.items() if key[1] == finest and key[0] != "one triangle"
    }
    body = [*comparison(cases), "", *cutoff_sweep(swept)]
    devices = ", ".join(sorted({case.device for case in cases.values()}))
    counts = [
        [name, f"{case.facts['triangles']:,}", f"{PAPER_TRIANGLES[name]:,}"]
        for (name, grid), case in cases.items()
        if grid == finest
    ]
    return [
        "# Triangle-parallel, fragment-parallel and hybrid voxelization",
        "",
        f"Written by `benches/run.sh surface_pipelines` on {processor()}. Vulkan is {devices}.",
        "The paper is Rauwendaal and Bailey, *Hybrid Computational Voxelization Using the Graphics",
        "Pipeline* (2013). Its Table 1 is from a GeForce GTX 480, in floating point, with the best",
        "cutoff for each case. Ours has exact integers and the default cutoff. Both are thin",
        "surfaces. Every run here wrote the same bytes as `fast`.",
        "",
        *table(["mesh", "triangles here", "in the paper"], counts),
        "",
        "## Times",
        "",
        f"Milliseconds, the median of {repeats} processes: the shader passes alone, and in",
        "brackets `build_ms`, which adds snapping, transfers, clearing the grid and the octree.",
        "",
        *body,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dragon", type=Path, help="the Stanford dragon")
    parser.add_argument("bunny", type=Path, help="the Stanford bunny")
    parser.add_argument("--voxvk", type=Path, required=True)
    parser.add_argument("--output", type=Path, required=True)
    parser.add_argument("--grids", type=int, nargs="+", default=[128, 256, 512, 1024])
    parser.add_argument("--repeats", type=int, default=5)
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        huge, output = Path(folder, "triangle.obj"), Path(folder, "out.svo")
        huge.write_text(HUGE_TRIANGLE)
        meshes = {"dragon": args.dragon, "bunny": args.bunny, "one triangle": huge}
        cases = {
            (name, grid): Case(args.voxvk, mesh, grid, args.repeats, output)
            for name, mesh in meshes.items()
            for grid in args.grids
        }
        lines = report(cases, args.repeats)
    write_page(args.output, lines)


if __name__ == "__main__":
    main()
