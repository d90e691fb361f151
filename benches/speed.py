"""Times native code beside the first release, and a result that goes through the disk.

Use an idle machine with 16 GB free in its temporary folder.
"""

import argparse
import filecmp
import json
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from harness import in_turns, median, processor, run_voxvk, table, verdict, write_page
from meshes import lattice, read_ascii_ply, slivers, write_ply

BASELINE = "0.1.0"
FLAGS = ["--device", "cpu", "--threads", "2"]
LEAST_GAINS = {"dragon": (1.4, 1.5), "bunny": (1.3, 1.5), "slivers": (3, 3), "lattice": (2, 2)}
LEAST_WRITER_GAIN = 3
MOST_GROWTH = 1.2
MOST_DISK_COST = 2

TO_NUMPY = """
import json, sys, time, voxvk
voxels = voxvk.voxelize(sys.argv[1], grid=1024, threads=2)
start = time.perf_counter()
array = voxels.to_numpy()
print(json.dumps({"ms": 1000 * (time.perf_counter() - start), "set": int(array.sum())}))
"""
# The system's part in that: clearing a fresh array, which a write to each page sets off.
CLEARING = """
import json, mmap, time, numpy
from concurrent.futures import ThreadPoolExecutor
start = time.perf_counter()
array = numpy.empty(1024**3, numpy.uint8)
with ThreadPoolExecutor(2) as threads:
    list(threads.map(lambda half: half[:: mmap.PAGESIZE].fill(0), numpy.split(array, 2)))
print(json.dumps({"ms": 1000 * (time.perf_counter() - start)}))
"""


def fresh_run(
    binary: Path, mesh: Path, flags: list[str], output: Path, simd: str = ""
) -> dict[str, Any]:
    output.unlink(missing_ok=True)
    os.environ["VOXVK_SIMD"] = simd
    return run_voxvk(binary, mesh, [*FLAGS, *flags], output)


def check_same(*files: Path) -> None:
    filecmp.clear_cache()
    if not all(filecmp.cmp(files[0], other, shallow=False) for other in files[1:]):
        raise SystemExit(f"these differ: {', '.join(file.name for file in files)}")


def gain_cells(old: float, new: float, least: float) -> list[str]:
    target = f"{least}: {verdict(old >= least * new)}"
    return [f"{old:,.1f}", f"{new:,.1f}", f"{old / new:.2f}", target]


def shapes(args: argparse.Namespace, meshes: dict[str, Path], folder: Path) -> list[str]:
    rows = []
    outputs = [folder / f"{name}.svo" for name in ("old", "new", "avx2")]
    ways = list(
        zip([args.baseline, args.voxvk, args.voxvk], outputs, ["", "", "avx2"], strict=True)
    )
    for name, mesh in meshes.items():
        for mode, least in zip(["solid", "conservative"], LEAST_GAINS[name], strict=True):
            flags = ["--grid", "1024", "--mode", mode]
            runs = in_turns(
                args.repeats * (4 if name in ("dragon", "bunny") else 1),
                *(partial(fresh_run, binary, mesh, flags, out, simd) for binary, out, simd in ways),
            )
            check_same(*outputs)
            old, new, avx2 = (median(way, "build_ms") for way in runs)
            rows.append([f"{name}, {mode}", *gain_cells(old, new, least), f"{old / avx2:.2f}"])
    return [
        "## Voxelizing",
        "",
        "`build_ms`. The dragon and the bunny ran four times as often. The slivers are a turned",
        "cylinder with 20,000 sides, three radii long. The lattice is 10,000 struts with 12 sides,",
        "radius 0.004 and length 0.2, at random in a unit cube. The last column has",
        "`VOXVK_SIMD=avx2`, which leaves any AVX-512 unused. All wrote the same bytes.",
        "",
        *table(["job", f"{BASELINE}, ms", "ms", "gain", "at least", "gain with AVX2"], rows),
    ]


def run_python(script: str, bunny: Path, site: Path | None = None) -> dict[str, Any]:
    environment = os.environ | ({"PYTHONPATH": str(site)} if site else {}) | {"VOXVK_SIMD": ""}
    command = [sys.executable, "-c", script, str(bunny)]
    return dict(json.loads(subprocess.check_output(command, env=environment)))


def writers(args: argparse.Namespace, folder: Path) -> list[str]:
    rows = []
    for extension in ("npz", "nrrd", "vdb", "bt"):
        outputs = [folder / f"{name}.{extension}" for name in ("old", "new")]
        ways = zip([args.baseline, args.voxvk], outputs, strict=True)
        flags = ["--grid", "1024", "--quiet"]
        runs = in_turns(
            args.repeats,
            *(partial(fresh_run, binary, args.bunny, flags, out) for binary, out in ways),
        )
        old, new = (median(way, "process_ms") for way in runs)
        growth = outputs[1].stat().st_size / outputs[0].stat().st_size
        size = [f"{growth:.2f}", f"{MOST_GROWTH}: {verdict(growth <= MOST_GROWTH)}"]
        rows.append([f".{extension}", *gain_cells(old, new, LEAST_WRITER_GAIN), *size])
    sites = [args.baseline_python, None]
    runs = in_turns(
        args.repeats,
        *(partial(run_python, TO_NUMPY, args.bunny, site) for site in sites),
        partial(run_python, CLEARING, args.bunny),
    )
    if median(runs[0], "set") != median(runs[1], "set"):
        raise SystemExit("the arrays differ")
    old, new, clearing = (median(way, "ms") for way in runs)
    rows.append(["`to_numpy()`", *gain_cells(old, new, LEAST_WRITER_GAIN), "", ""])
    return [
        "## Writing",
        "",
        "The bunny's solid. A file's time is the whole process's, from reading the mesh on.",
        "",
        *table(["to", f"{BASELINE}, ms", "ms", "gain", "at least", "size ×", "at most"], rows),
        "",
        "The system must clear each page of a fresh array that is written to. Writing one byte to",
        f"every page of such an array, on two threads, took {clearing:,.1f} ms. That alone would",
        f"be a gain of {old / clearing:.2f}.",
    ]


def larger_than_memory(args: argparse.Namespace, dragon: Path, folder: Path) -> list[str]:
    rows, held_cost = [], 0.0
    held, spilled = folder / "held.svo", folder / "spilled.svo"
    for grid, limit_mib in [(32_768, None), (32_768, 512), (65_536, 2048)]:
        output = spilled if limit_mib else held
        flags = ["--grid", str(grid), *(["--memory-limit", f"{limit_mib}M"] if limit_mib else [])]
        run = fresh_run(args.voxvk, dragon, flags, output)
        size = output.stat().st_size
        cost = 1e6 * run["process_ms"] / size
        held_cost = held_cost or cost
        cells = [
            f"{size / 2**20:,.0f}",
            f"{run['peak_mib']:,.0f}",
            f"{run['process_ms'] / 1000:.1f}",
        ]
        is_met = cost <= MOST_DISK_COST * held_cost and run["peak_mib"] <= (limit_mib or 0)
        target = [f"{cost / held_cost:.2f}", verdict(is_met)] if limit_mib else ["", ""]
        rows.append([f"{grid:,}", f"{limit_mib or 'none'}", *cells, *target])
        if limit_mib and held.exists():
            check_same(held, spilled)
            held.unlink()
    header = ["grid", "limit, MiB", ".svo, MiB", "peak MiB", "s", "time per byte ×", "target"]
    return [
        "## Larger than memory",
        "",
        "The dragon's solid, one whole process each; the first two wrote the same bytes. The",
        f"target is a peak within the limit, and at most {MOST_DISK_COST} times the first row's",
        "time per byte. The system's file cache is not limited, and is no part of the peak.",
        "",
        *table(header, rows),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dragon", type=Path, help="the Stanford dragon as ASCII PLY")
    parser.add_argument("bunny", type=Path, help="the closed Stanford bunny")
    parser.add_argument("--voxvk", type=Path, required=True)
    parser.add_argument("--output", type=Path, required=True)
    parser.add_argument("--baseline", type=Path, required=True, help=f"voxvk {BASELINE}")
    parser.add_argument("--baseline-python", type=Path, required=True, help="its package's folder")
    parser.add_argument("--repeats", type=int, default=5)
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        meshes = {
            "dragon": write_ply(folder / "dragon.ply", *read_ascii_ply(args.dragon)),
            "bunny": args.bunny,
            "slivers": write_ply(folder / "slivers.ply", *slivers()),
            "lattice": write_ply(folder / "lattice.ply", *lattice()),
        }
        body = [*shapes(args, meshes, folder), "", *writers(args, folder)]
        body += ["", *larger_than_memory(args, meshes["dragon"], folder)]
    heading = [
        f"# Speed beside {BASELINE}",
        "",
        f"Written by `benches/run.sh speed` on {processor()}. All jobs are native code on two",
        "threads, at grid 1024 unless another is given. Times are the median of",
        f"{args.repeats} processes, and those that are compared ran in turns.",
        "",
    ]
    write_page(args.output, heading + body)


if __name__ == "__main__":
    main()
