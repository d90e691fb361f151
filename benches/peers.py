"""Times voxvk beside VTK's stencil and Open3D in one run, and checks that the counts agree."""

import argparse
import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import open3d
from harness import processor, row, run_voxvk, write_page
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkSMPTools, vtkVersion
from vtkmodules.vtkImagingStencil import vtkImageStencilToImage, vtkPolyDataToImageStencil
from vtkmodules.vtkIOGeometry import vtkOBJReader, vtkSTLReader
from vtkmodules.vtkIOPLY import vtkPLYReader

# Rounding positions to 1/256 voxel moves a count by less than this share.
SOLID_TOLERANCE = 1e-4
SURFACE_TOLERANCE = 2e-3

SOLID = "solid, CPU"
CONSERVATIVE = "conservative, CPU"
RUNS = {
    SOLID: "--device cpu",
    "solid, CPU, one thread": "--device cpu --threads 1",
    "solid, `fast` on Vulkan": "--device vulkan",
    "solid, `branchless` on Vulkan": "--variant branchless",
    CONSERVATIVE: "--device cpu --mode conservative",
    "conservative, CPU, one thread": "--device cpu --mode conservative --threads 1",
    "conservative, `fast` on Vulkan": "--device vulkan --mode conservative",
}


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return 1000 * (time.perf_counter() - start), result


class Stencil:
    """VTK's solid voxelizer, on voxvk's grid cut down to the mesh."""

    def __init__(self, mesh: Path, voxel_size: float) -> None:
        vtkSMPTools.SetBackend("STDThread")
        readers: Any = {".ply": vtkPLYReader, ".obj": vtkOBJReader, ".stl": vtkSTLReader}
        reader = readers[mesh.suffix]()
        reader.SetFileName(str(mesh))
        reader.Update()
        self.mesh, self.voxel_size = reader.GetOutput(), voxel_size
        self.low, self.high = self.mesh.GetBounds()[0::2], self.mesh.GetBounds()[1::2]

    def run(self) -> float:
        """The milliseconds of Update() alone."""
        size = self.voxel_size
        last = [int((b - a) / size - 1e-3) for a, b in zip(self.low, self.high, strict=True)]
        self.stencil = vtkPolyDataToImageStencil()
        self.stencil.SetInputData(self.mesh)
        self.stencil.SetOutputSpacing([size] * 3)
        self.stencil.SetOutputOrigin([a + size / 2 for a in self.low])
        self.stencil.SetOutputWholeExtent(0, last[0], 0, last[1], 0, last[2])
        return timed(self.stencil.Update)[0]

    def count(self) -> int:
        image = vtkImageStencilToImage()
        image.SetInputData(self.stencil.GetOutput())
        image.SetInsideValue(1)
        image.Update()
        return int(vtk_to_numpy(image.GetOutput().GetPointData().GetScalars()).sum(dtype="u8"))


def check_count(what: str, ours: int, theirs: int, tolerance: float) -> None:
    if abs(ours - theirs) > tolerance * theirs:
        raise SystemExit(f"{what}: voxvk has {ours} voxels, but its peer has {theirs}")


def run_open3d(binary: Path, path: Path, size: float) -> tuple[float, int]:
    """Its grid is half a voxel off ours, so its count is checked against a run on that grid."""
    mesh = open3d.io.read_triangle_mesh(str(path))
    took, grid = timed(lambda: open3d.geometry.VoxelGrid.create_from_triangle_mesh(mesh, size))
    count = len(grid.get_voxels())
    bounds = ",".join(map(str, [*grid.origin, *(mesh.get_max_bound() + size / 2)]))
    flags = ["--mode", "conservative", "--voxel-size", str(size), f"--bounds={bounds}"]
    check_count(
        f"{path}, Open3D", run_voxvk(binary, path, flags)["voxels"], count, SURFACE_TOLERANCE
    )
    return took, count


def compare(binary: Path, mesh: Path, grid: int, repeats: int) -> tuple[list[str], set[str]]:
    """The table's rows for one mesh, and the devices that ran."""

    def one_round() -> dict[str, dict[str, Any]]:
        flags = {name: ["--grid", str(grid), *text.split()] for name, text in RUNS.items()}
        return {name: run_voxvk(binary, mesh, flags[name]) for name in RUNS}

    # The tools take turns, so that a slow spell of the machine hits all alike.
    first = one_round()
    stencil = Stencil(mesh, first[SOLID]["voxel_size"])
    rounds, vtk_times = [], []
    for number in range(repeats):
        rounds.append(one_round())
        if number % 3 == 0:
            vtk_times.append(stencil.run())
    vtk_ms, vtk_count = statistics.median(vtk_times), stencil.count()

    open3d_ms, open3d_count = run_open3d(binary, mesh, stencil.voxel_size)

    def line(name: str, took: float, count: int) -> str:
        peer_ms = open3d_ms if "conservative" in name else vtk_ms
        return row(mesh.stem, name, f"{count:,}", f"{took:,.1f}", f"{peer_ms / took:.1f}")

    def median(name: str, key: str = "build_ms") -> float:
        return statistics.median(float(runs[name][key]) for runs in rounds)

    rows = [
        line("VTK, solid", vtk_ms, vtk_count),
        line("Open3D, conservative", open3d_ms, open3d_count),
    ]
    for name, run in first.items():
        if run["mode"] == "solid":
            check_count(f"{mesh}, {name}", run["voxels"], vtk_count, SOLID_TOLERANCE)
        else:
            check_count(f"{mesh}, {name}", run["voxels"], first[CONSERVATIVE]["voxels"], 0)
        rows.append(line(name, median(name), run["voxels"]))
    whole = "solid, CPU, the whole process from file to .svo"
    rows.append(line(whole, median(SOLID, "process_ms"), first[SOLID]["voxels"]))
    return rows, {run["device"] for run in first.values()} - {"cpu"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("meshes", nargs="+", type=Path, help="closed PLY, OBJ or STL files")
    parser.add_argument("--voxvk", type=Path, required=True)
    parser.add_argument("--output", type=Path, required=True)
    parser.add_argument("--grid", type=int, default=1024)
    parser.add_argument("--repeats", type=int, default=9)
    args = parser.parse_args()

    tables = [compare(args.voxvk, mesh, args.grid, args.repeats) for mesh in args.meshes]
    devices = ", ".join(sorted({device for _, devices in tables for device in devices}))
    lines = [
        f"# voxvk beside its peers at grid {args.grid}",
        "",
        f"Written by `benches/run.sh peers` on {processor()}. Vulkan is {devices}.",
        "",
        f"- voxvk: `build_ms`, portable build, default fill; median of {args.repeats} processes.",
        f"- VTK {vtkVersion.GetVTKVersion()}: `vtkPolyDataToImageStencil.Update()` with threads on "
        "and the mesh in memory; median of a third as many runs.",
        f"- Open3D {open3d.__version__}: `VoxelGrid.create_from_triangle_mesh`, once. Its grid is "
        "half a voxel off, so its count was checked against voxvk on that grid.",
        "- A solid's peer is VTK, and a surface's is Open3D.",
        "",
        row("mesh", "run", "voxels", "ms", "times faster than its peer"),
        "|---|---|--:|--:|--:|",
        *(line for rows, _ in tables for line in rows),
    ]
    write_page(args.output, lines)


if __name__ == "__main__":
    main()
