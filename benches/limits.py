"""Measures how well the memory limit fits what jobs take, and how soon a signal ends them."""

import argparse
import os
import subprocess
import tempfile
import time
from pathlib import Path

from harness import processor, table, write_page

PREPARATION = [
    "dragon.ply --grid 4096 -o big.svo",
    "dragon.ply --grid 1024 --mode thin --attributes normal -o normals.svo",
    "dragon.ply --grid 512 --field distance --band 3 --pad 3 -o band.svo",
    "dragon.ply --grid 512 -o mask.nii.gz",
]
LIMITED = [
    "dragon.ply --grid 2048 -o a.vdb",
    "dragon.ply --grid 512 --attributes color,normal -o a.svo",
    "dragon.ply --grid 256 --field distance --band 3 -o a.svo",
    "dragon.ply --grid 256 --field fraction -o a.svo",
    "dragon.ply --grid 1024 -o a.stl",
    "dragon.ply --grid 400 --smooth -o a.ply",
    "bunny.obj -o a.png",
    "bunny.obj --grid 1024 --attributes normal -o a.svo",
    "bunny.obj --grid 2048 -o a.glb",
    "info dragon.ply",
    "convert big.svo a.bt",
    "convert normals.svo a.npz",
    "convert band.svo a.vdb",
    "convert mask.nii.gz a.svo",
    "combine union big.svo big.svo -o a.svo",
]
SIGNALLED = [
    "dragon.ply --grid 16384 -o a.bt",
    "dragon.ply --grid 16384 -o a.vdb",
    "bunny.obj --grid 4096 -o a.glb",
    "dragon.ply --grid 4096 -o z%04d.png",
    "dragon.ply --grid 32768 --memory-limit 512M -o a.svo",
]
SECONDS_TO_SIGNAL = [0.2, 1, 3, 6]


def peak_mib(binary: Path, job: str, limit_mib: int | None) -> float | None:
    """None if the job is refused for its memory."""
    limit = [] if limit_mib is None else [f"--memory-limit={limit_mib}M"]
    command = ["time", "--format=%M", str(binary), *job.split(), "--quiet", *limit]
    ran = subprocess.run(command, capture_output=True, text=True, check=False)
    if ran.returncode == 1 and "of memory" in ran.stderr:
        return None
    ran.check_returncode()
    return int(ran.stderr.split()[-1]) / 1024


def limited(binary: Path, job: str) -> list[str]:
    low, high, peak = 8, 512, None
    while high > 1.06 * low + 1:
        middle = round((low * high) ** 0.5)
        found = peak_mib(binary, job, middle)
        low, high, peak = (middle, high, peak) if found is None else (low, middle, found)
    free = peak_mib(binary, job, None)
    assert peak and free, job
    return [f"`{job}`", f"{free:.0f}", str(high), f"{peak:.0f}", f"{peak / high:.2f}"]


def signalled(binary: Path, job: str) -> list[str]:
    waits, left = [], 0
    for seconds in SECONDS_TO_SIGNAL:
        before = set(os.listdir())
        process = subprocess.Popen([binary, *job.split(), "--quiet"])
        time.sleep(seconds)
        start = time.perf_counter()
        process.terminate()
        was_running = process.wait() == 130
        waits.append(f"{1000 * (time.perf_counter() - start):.0f}" if was_running else "done")
        for name in set(os.listdir()) - before:
            left += was_running
            os.remove(name)
    return [f"`{job}`", *waits, str(left)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--voxvk", type=Path, required=True)
    parser.add_argument("--output", type=Path, required=True)
    parser.add_argument("dragon", type=Path, help="the Stanford dragon as ASCII PLY")
    parser.add_argument("bunny", type=Path, help="the Stanford bunny as OBJ")
    args = parser.parse_args()
    binary, output = args.voxvk.resolve(), args.output.resolve()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "dragon.ply").symlink_to(args.dragon.resolve())
        Path(folder, "bunny.obj").symlink_to(args.bunny.resolve())
        os.chdir(folder)
        signals = [signalled(binary, job) for job in SIGNALLED]
        for job in PREPARATION:
            peak_mib(binary, job, None)
        peaks = [limited(binary, job) for job in LIMITED]
    lines = [
        "# Limits and signals",
        "",
        f"Written by `benches/run.sh limits` on {processor()}. Each figure is from one run.",
        "",
        "## The memory limit",
        "",
        "The least `--memory-limit` that a job accepts is found by bisection, to 6%. Peaks are of",
        "resident memory, and all figures in MiB. `big.svo` is the dragon at 4096, `normals.svo`",
        "its surface at 1024, and `band.svo` and `mask.nii.gz` are at 512. A peak includes the",
        "pages of a mapped .svo. The limit leaves them out, since the system may drop them.",
        "",
        *table(["job", "peak with no limit", "least limit", "peak under it", "share"], peaks),
        "",
        "## Signals",
        "",
        "Milliseconds from a SIGTERM to the exit, by how long the job had run.",
        "",
        *table(["job", *(f"{after} s" for after in SECONDS_TO_SIGNAL), "files left"], signals),
    ]
    write_page(output, lines)


if __name__ == "__main__":
    main()
