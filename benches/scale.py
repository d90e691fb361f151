"""Measures how time and memory grow with the grid and with the number of triangles."""

import argparse
import tempfile
from pathlib import Path
from typing import Any

from harness import processor, row, run_voxvk, write_page
from meshes import coil, read_ascii_ply, tenfold, write_ply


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
