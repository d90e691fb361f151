"""Measures distance fields beside OpenVDB and libigl, and normals beside the first release."""

import argparse
import json
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

import igl
import numpy as np
import trimesh
from harness import in_turns, median, processor, run_voxvk, table, verdict, write_page

LEAST_BAND_GAIN, LEAST_DENSE_GAIN, LEAST_NORMALS_GAIN = 10, 20, 4
FLAGS = ["--device", "cpu", "--quiet"]
DENSE = ["--field=distance", "--pad=4"]
# Only Debian's own interpreter has pyopenvdb.
OPENVDB = """
import json, sys, time, numpy, pyopenvdb
mesh = numpy.load(sys.argv[1])
points, faces = mesh["points"].astype("f4"), mesh["faces"].astype("u4")
transform = pyopenvdb.createLinearTransform(float(numpy.ptp(points, axis=0).max()) / 1024)
start = time.perf_counter()
pyopenvdb.FloatGrid.createLevelSetFromPolygons(points, faces, transform=transform, halfWidth=3)
took = 1000 * (time.perf_counter() - start)
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(json.dumps({"build_ms": took, "peak_mib": int(peak.split()[1]) / 1024}))
"""


def openvdb(arrays: Path) -> dict[str, Any]:
    return dict(json.loads(subprocess.check_output(["/usr/bin/python3", "-c", OPENVDB, arrays])))


def libigl(arrays: Path, grid: dict[str, Any], ours: Path) -> dict[str, Any]:
    mesh, indices = np.load(arrays), np.indices(grid["dims"]).reshape(3, -1).T
    centres = np.ascontiguousarray(grid["origin"] + (indices + 0.5) * grid["voxel_size"])
    points, faces, start = mesh["points"], mesh["faces"], time.perf_counter()
    found = igl.signed_distance(centres, points, faces, igl.SIGNED_DISTANCE_TYPE_PSEUDONORMAL)[0]
    took = 1000 * (time.perf_counter() - start)
    array = np.load(ours).ravel()
    # Inside, libigl also measures to buried faces.
    error = np.abs(np.abs(found) - array)[array > 0].max() / grid["voxel_size"]
    return {"build_ms": took, "error": error}


def gain_cells(runs: list[list[dict[str, Any]]], least: float) -> list[str]:
    theirs, ours = (median(way, "build_ms") for way in runs)
    gain = theirs / ours
    return [f"{theirs:,.0f}", f"{ours:,.0f}", f"{gain:.1f}", f"{least}: {verdict(gain >= least)}"]


def measure(args: argparse.Namespace, mesh: Path, folder: Path) -> list[list[list[str]]]:
    """Its rows of each table."""
    loaded, arrays, npy = trimesh.load_mesh(mesh), folder / "mesh.npz", folder / "dense.npy"
    np.savez(arrays, points=loaded.vertices, faces=loaded.faces)

    def ours(*flags: str, binary: Path = args.voxvk) -> partial[dict[str, Any]]:
        return partial(run_voxvk, binary, mesh, [*FLAGS, *flags])

    banded = ours("--grid=1024", "--field=distance", "--band=3")
    band = in_turns(args.repeats, partial(openvdb, arrays), banded)
    peaks = [median(way, "peak_mib") for way in band]
    memory = [f"{peaks[0]:.0f}", f"{peaks[1]:.0f}: {verdict(peaks[1] < peaks[0])}"]

    grid = ours("--grid=128", *DENSE)(npy)
    dense = in_turns(args.repeats, partial(libigl, arrays, grid, npy), ours("--grid=128", *DENSE))
    larger = [ours(f"--grid={side}", *DENSE)(folder / "large.npy") for side in (256, 512)]
    sizes = [f"{run['process_ms'] / 1000:.1f} s, {run['peak_mib']:.0f} MiB" for run in larger]

    flags = ["--grid=1024", "--attributes=normal"]
    normals = in_turns(2 * args.repeats + 3, ours(*flags, binary=args.baseline), ours(*flags))
    error = f"{median(dense[0], 'error'):.5f}"
    return [
        [[mesh.stem, *gain_cells(band, LEAST_BAND_GAIN), *memory]],
        [[mesh.stem, *gain_cells(dense, LEAST_DENSE_GAIN), error, *sizes]],
        [[mesh.stem, *gain_cells(normals, LEAST_NORMALS_GAIN)]],
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("meshes", type=Path, nargs="+", help="the dragon and the bunny")
    parser.add_argument("--voxvk", type=Path, required=True)
    parser.add_argument("--baseline", type=Path, required=True, help="the binary of 0.1.0")
    parser.add_argument("--output", type=Path, required=True)
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        rows = [measure(args, mesh, Path(folder)) for mesh in args.meshes]
    band, dense, normals = ([row for mesh in rows for row in mesh[part]] for part in range(3))
    gain = ["voxvk, ms", "gain", "at least"]
    lines = [
        "# Distances",
        "",
        f"Written by `benches/run.sh distance` on {processor()}. Times are from the mesh in memory",
        f"to the result in memory, and medians of runs in turns: {args.repeats} with a peer, and",
        f"{2 * args.repeats + 3} for the normals.",
        "",
        "## A band of 3 at grid 1024",
        "",
        "Beside OpenVDB's `createLevelSetFromPolygons`. Peaks are those of the whole process.",
        "",
        *table(["mesh", "OpenVDB, ms", *gain, "OpenVDB, MiB", "voxvk, MiB"], band),
        "",
        "## Dense at grid 128, with `--pad 4`",
        "",
        "Beside libigl's `signed_distance` with signs by pseudonormals, which is several times",
        "quicker than its default. The difference is the largest outside the solid, in voxels.",
        "The larger grids ran once, and are the whole process up to a written .npy.",
        "",
        *table(["mesh", "libigl, ms", *gain, "difference", "grid 256", "grid 512"], dense),
        "",
        "## `--attributes normal` at grid 1024",
        "",
        *table(["mesh", "0.1.0, ms", *gain], normals),
    ]
    write_page(args.output, lines)


if __name__ == "__main__":
    main()
