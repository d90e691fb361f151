"""Times voxvk beside VTK's stencil in one run, and checks that their voxel counts agree.

Run it through benches/peers.sh, on an idle machine.
"""

import argparse
import statistics
import time
from pathlib import Path
from typing import Any

from harness import processor, run_voxvk
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkSMPTools, vtkVersion
from vtkmodules.vtkImagingStencil import vtkImageStencilToImage, vtkPolyDataToImageStencil
from vtkmodules.vtkIOGeometry import vtkOBJReader, vtkSTLReader
from vtkmodules.vtkIOPLY import vtkPLYReader

# Rounding positions to 1/256 voxel moves a count by far less than this.
COUNT_TOLERANCE = 1e-4

RUNS = {
    "solid, `fast`, CPU": ["--device", "cpu"],
    "solid, `fast`, Vulkan": ["--device", "vulkan"],
    "solid, `branchless`, Vulkan": ["--variant", "branchless"],
}


def run_vtk(mesh: Path, voxel_size: float, repeats: int) -> tuple[float, int]:
    """The median milliseconds of the stencil's Update() alone, and its voxel count."""
    vtkSMPTools.SetBackend("STDThread")
    reader: Any = {".ply": vtkPLYReader, ".obj": vtkOBJReader, ".stl": vtkSTLReader}[mesh.suffix]()
    reader.SetFileName(str(mesh))
    reader.Update()
    bounds = reader.GetOutput().GetBounds()
    low, high = bounds[0::2], bounds[1::2]
    last = [int((b - a) / voxel_size - 1e-3) for a, b in zip(low, high, strict=True)]

    times = []
    for _ in range(repeats):
        stencil = vtkPolyDataToImageStencil()
        stencil.SetInputData(reader.GetOutput())
        stencil.SetOutputSpacing([voxel_size] * 3)
        stencil.SetOutputOrigin([a + voxel_size / 2 for a in low])
        stencil.SetOutputWholeExtent(0, last[0], 0, last[1], 0, last[2])
        start = time.perf_counter()
        stencil.Update()
        times.append(1000 * (time.perf_counter() - start))

    image = vtkImageStencilToImage()
    image.SetInputData(stencil.GetOutput())
    image.SetInsideValue(1)
    image.Update()
    voxels = vtk_to_numpy(image.GetOutput().GetPointData().GetScalars())
    return statistics.median(times), int(voxels.sum(dtype="u8"))


def compare(binary: Path, mesh: Path, grid: int, repeats: int) -> tuple[list[str], set[str]]:
    """The table's rows for one mesh, and the devices that ran."""
    runs = {
        name: [run_voxvk(binary, mesh, ["--grid", str(grid), *flags]) for _ in range(repeats)]
        for name, flags in RUNS.items()
    }
    native = runs["solid, `fast`, CPU"]
    vtk_ms, vtk_count = run_vtk(mesh, native[0]["voxel_size"], min(repeats, 3))

    def row(name: str, milliseconds: float, count: int) -> str:
        if abs(count - vtk_count) > COUNT_TOLERANCE * vtk_count:
            raise SystemExit(f"{mesh}: {name} has {count} voxels, but VTK has {vtk_count}")
        cells = [
            mesh.stem,
            name,
            f"{count:,}",
            f"{milliseconds:.1f}",
            f"{vtk_ms / milliseconds:.1f}",
        ]
        return f"| {' | '.join(cells)} |"

    def median_row(name: str, results: list[dict[str, Any]], key: str) -> str:
        return row(name, statistics.median(run[key] for run in results), results[0]["voxels"])

    rows = [row("VTK stencil, solid", vtk_ms, vtk_count)]
    rows += [median_row(name, results, "build_ms") for name, results in runs.items()]
    rows.append(median_row("whole process, file to .svo, CPU", native, "process_ms"))
    return rows, {results[0]["device"] for results in runs.values()} - {"cpu"}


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
        f"Written by `benches/peers.sh` on {processor()}. Vulkan is {devices}.",
        f"voxvk's times are `build_ms`, the median of {args.repeats} processes. VTK "
        f"{vtkVersion.GetVTKVersion()}'s are those of",
        "`vtkPolyDataToImageStencil.Update()` with threads on and the mesh in memory.",
        "",
        "| mesh | run | voxels | ms | times faster than VTK |",
        "|---|---|--:|--:|--:|",
        *(row for rows, _ in tables for row in rows),
    ]
    args.output.write_text("\n".join(lines) + "\n")
    print(*lines, sep="\n")


if __name__ == "__main__":
    main()
