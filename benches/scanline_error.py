"""Measures the scanline variants' errors again, beside those that Håkansson and Zhang et al. give.

All figures are voxel counts or their ratios, so they depend on neither the machine nor the build.
"""

import argparse
import json
import subprocess
import tempfile
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

from harness import row, run_voxvk, write_page

GRIDS = [128, 256, 512, 1024, 2048]
NAMES = {"scanline-rlv": "RLV", "scanline-ilv": "ILV", "scanline-bresenham": "Bresenham"}
PAIRS = list(combinations(NAMES, 2))

# Håkansson's Table 5.1: Jaccard distances in percent, for each of PAIRS, at each of GRIDS.
HAKANSSON = {
    "monkey": [
        [21.63, 22.10, 22.51, 22.98, 23.53],
        [21.89, 22.30, 23.04, 23.67, 24.16],
        [4.72, 5.62, 5.58, 5.35, 5.21],
    ],
    "bunny": [
        [19.65, 20.62, 22.12, 22.59, 22.80],
        [19.66, 21.21, 22.30, 22.94, 23.21],
        [0.07, 4.57, 4.77, 5.59, 5.23],
    ],
    "dragon": [
        [9.42, 15.65, 21.28, 21.87, 22.75],
        [9.42, 15.67, 21.40, 22.52, 23.29],
        [0.00, 0.05, 1.09, 3.84, 5.22],
    ],
}
HAKANSSON_TRIANGLES = {"monkey": 3_936, "bunny": 69_451, "dragon": 871_414}

# Zhang's Table 3 for the dragon, by grid: voxels of SLV and RLV, of ILV, and its error in percent.
ZHANG = {
    256: (168_000, 171_000, 1.8),
    512: (673_000, 687_000, 2.1),
    1024: (2_700_000, 2_750_000, 1.9),
}


@dataclass(frozen=True)
class Measurement:
    """One mesh at one grid."""

    triangles: int
    voxels: dict[str, int]
    comparisons: dict[tuple[str, str], dict[str, Any]]


def measure(binary: Path, mesh: Path, grid: int, with_exact: bool) -> Measurement:
    exact = [("fast", "scanline-slv")] if with_exact else []
    flags = ["--mode", "conservative", "--device", "cpu", "--grid", str(grid), "--variant"]
    with tempfile.TemporaryDirectory() as folder:
        files = {name: Path(folder, f"{name}.svo") for pair in PAIRS + exact for name in pair}
        runs = {name: run_voxvk(binary, mesh, [*flags, name], file) for name, file in files.items()}
        comparisons = {
            (a, b): json.loads(
                subprocess.check_output([binary, "compare", "--json", files[a], files[b]])
            )
            for a, b in PAIRS + exact
        }
    if any(comparisons[pair]["jaccard_distance"] != 0 for pair in exact):
        raise SystemExit(f"{mesh}: scanline-slv differs from fast at grid {grid}")
    voxels = {name: run["voxels"] for name, run in runs.items()}
    return Measurement(runs["scanline-rlv"]["triangles"], voxels, comparisons)


def hakansson_table(results: dict[str, dict[int, Measurement]]) -> list[str]:
    lines = [row("model", "triangles", "pair", *GRIDS), "|---|--:|---|" + "--:|" * len(GRIDS)]
    for model, by_grid in results.items():
        triangles = f"{by_grid[GRIDS[0]].triangles:,} ({HAKANSSON_TRIANGLES[model]:,})"
        for (a, b), published in zip(PAIRS, HAKANSSON[model], strict=True):
            ours = [100 * by_grid[grid].comparisons[a, b]["jaccard_distance"] for grid in GRIDS]
            cells = [f"{our:.2f} ({his:.2f})" for our, his in zip(ours, published, strict=True)]
            lines.append(row(model, triangles, f"{NAMES[a]}/{NAMES[b]}", *cells))
    return lines


def zhang_table(dragon: dict[int, Measurement]) -> list[str]:
    lines = [row("grid", "SLV", "off theirs", "RLV", "ILV", "ILV error"), "|--:" * 6 + "|"]
    for grid, (their_real, their_integer, their_error) in ZHANG.items():
        slv, rlv, ilv = (dragon[grid].voxels[f"scanline-{name}"] for name in ("slv", "rlv", "ilv"))
        cells = [
            f"{slv:,} ({their_real:,})",
            f"{slv / their_real - 1:+.2%}",
            f"{rlv:,} ({their_real:,})",
            f"{ilv:,} ({their_integer:,})",
            f"{ilv / rlv - 1:+.2%} (+{their_error}%)",
        ]
        lines.append(row(grid, *cells))
    return lines


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("monkey", type=Path, help="Blender's Suzanne")
    parser.add_argument("bunny", type=Path, help="the Stanford bunny, with the holes in its base")
    parser.add_argument("dragon", type=Path, help="the Stanford dragon")
    parser.add_argument("--voxvk", type=Path, required=True)
    parser.add_argument("--output", type=Path, required=True)
    args = parser.parse_args()

    results = {
        model: {
            grid: measure(args.voxvk, vars(args)[model], grid, model == "dragon" and grid in ZHANG)
            for grid in GRIDS
        }
        for model in HAKANSSON
    }
    lines = [
        "# Errors of the scanline variants",
        "",
        "Written by `benches/run.sh scanline_error MONKEY BUNNY DRAGON`. Published figures are in",
        "brackets. [Surface methods](../docs/surface-methods.md#beside-the-published-errors) says",
        "where ours differ, and why.",
        "",
        "## Jaccard distance in percent, by grid (Håkansson 2020, Table 5.1)",
        "",
        "His monkey is Suzanne subdivided once. As Blender makes her, she has 968 triangles.",
        "",
        *hakansson_table(results),
        "",
        "## Voxels of the dragon (Zhang et al. 2018, Table 3)",
        "",
        f"Their dragon has 100,000 triangles and ours {results['dragon'][GRIDS[0]].triangles:,}. "
        "Their counts have three digits.",
        "SLV was checked to set the same voxels as `fast`. ILV's error is against RLV's count.",
        "",
        *zhang_table(results["dragon"]),
    ]
    write_page(args.output, lines)


if __name__ == "__main__":
    main()
