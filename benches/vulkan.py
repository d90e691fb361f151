"""Measures what a GPU could gain: the host's share of a Vulkan job, its transfers and its waits.

Every run must write the same bytes as native code. Use a release build and an idle machine.
"""

import argparse
import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from harness import Runs, in_turns, median, processor, run_voxvk, table, verdict, write_page

MODES = ["solid", "conservative", "thin", "filled"]
MOST_DOWNLOAD = 1.3
MOST_WAITS = 8
MOST_SLOWDOWN = 2.5

ONE_THREAD = ["--threads", "1"]  # It also sets LP_NUM_THREADS=1.
NATIVE = ["--variant", "fast", "--device", "cpu"]


@dataclass(frozen=True)
class Job:
    variant: str
    mode: str
    grid: int

    def __str__(self) -> str:
        return f"`{self.variant}`, {self.mode}, {self.grid}"


LEAST_GAINS = {
    Job("fast", "solid", 4096): 5,
    Job("fast", "conservative", 4096): 5,
    Job("branchless", "solid", 2048): 2,
}
SMALL_JOBS = [Job("fast", mode, 1024) for mode in MODES]


class Bench:
    def __init__(self, binary: Path, mesh: Path, device: str, repeats: int, output: Path) -> None:
        self.binary, self.mesh, self.repeats, self.output = binary, mesh, repeats, output
        self.device, self.device_name = device, ""
        self.expected: dict[Job, bytes] = {}

    def run(self, binary: Path, job: Job, flags: list[str]) -> dict[str, Any]:
        self.output.unlink(missing_ok=True)
        arguments = ["--mode", job.mode, "--grid", str(job.grid), *flags]
        return run_voxvk(binary, self.mesh, arguments, self.output)

    def vulkan(self, job: Job) -> list[str]:
        return ["--variant", job.variant, "--device", self.device]

    def compare(self, job: Job, *ways: tuple[Path, list[str]]) -> list[Runs]:
        """The runs of each binary with its flags. All must write what native code does."""
        if job not in self.expected:
            self.run(self.binary, job, NATIVE)
            self.expected[job] = self.output.read_bytes()
        checked = (partial(self.checked_run, binary, job, flags) for binary, flags in ways)
        return in_turns(self.repeats, *checked)

    def checked_run(self, binary: Path, job: Job, flags: list[str]) -> dict[str, Any]:
        run = self.run(binary, job, flags)
        if self.output.read_bytes() != self.expected[job]:
            raise SystemExit(f"{job}: {binary} {' '.join(flags)} differs from native code")
        if run["device"] != "cpu":
            self.device_name = run["device"]
        return run


def gains(bench: Bench, baseline: Path | None, name: str) -> list[str]:
    times, transfers = [], []
    binaries = {"this build": bench.binary} | ({name: baseline} if baseline else {})
    for job, least in LEAST_GAINS.items():
        vulkan, *natives = bench.compare(
            job,
            (bench.binary, [*bench.vulkan(job), "--staging", *ONE_THREAD]),
            *((binary, [*NATIVE, *ONE_THREAD]) for binary in binaries.values()),
        )
        host_ms = median(vulkan, "host_ms")
        for label, native in zip(binaries, natives, strict=True):
            native_ms = median(native, "build_ms")
            gain = native_ms / host_ms
            cells = [f"{ms:,.1f}" for ms in (native_ms, median(vulkan, "build_ms"), host_ms)]
            target = f"{least}: {verdict(gain >= least)}"
            times.append([str(job), label, *cells, f"{gain:.2f}", target])

        up, down = median(vulkan, "uploaded_bytes"), median(vulkan, "downloaded_bytes")
        size = len(bench.expected[job])
        cells = [f"{median(vulkan, key):.0f}" for key in ("submissions", "waits")]
        cells += [f"{count / 2**20:,.1f}" for count in (up, down, size)]
        target = f"{MOST_DOWNLOAD}: {verdict(down <= MOST_DOWNLOAD * size)}"
        transfers.append([str(job), *cells, f"{down / size:.2f}", target])
    traffic = ["submissions", "waits", "MiB up", "MiB down", ".svo, MiB", "down / .svo"]
    return [
        "## The host's share",
        "",
        "`host_ms` is the part of `build_ms` in which the host works and does not wait. The gain",
        "is native `fast`'s `build_ms` over it: what an infinitely fast GPU and bus would win over",
        "one thread. It is a bound, and no GPU's measured speed.",
        "",
        "All runs have `--threads 1`, which also sets `LP_NUM_THREADS=1`, so that lavapipe does",
        "not take the host's core. Those on Vulkan have `--staging`, to copy as for a discrete",
        "GPU.",
        "",
        *table(
            ["job", "native of", "native ms", "Vulkan ms", "host ms", "gain", "at least"], times
        ),
        "",
        *table(["job", *traffic, "at most"], transfers),
    ]


def waits(bench: Bench) -> list[str]:
    rows = []
    for job in SMALL_JOBS:
        [runs] = bench.compare(job, (bench.binary, [*bench.vulkan(job), "--staging"]))
        most = max(run["waits"] for run in runs)
        stages = [
            f"{stage} {count:,} ({median([run['stages'] for run in runs], stage):,.0f} ms)"
            for stage, count in runs[-1]["workgroups"].items()
        ]
        cells = [str(runs[-1]["submissions"]), str(most)]
        target = f"{MOST_WAITS}: {verdict(most <= MOST_WAITS)}"
        rows.append([str(job), *cells, target, ", ".join(stages)])
    return [
        "## Waits and workgroups",
        "",
        "With `--staging` and all threads. Waits are the most in any run. Each stage has the",
        "workgroups of its largest pass, and its time. A GPU needs thousands where the time goes.",
        "",
        *table(["job", "submissions", "waits", "at most", "workgroups"], rows),
    ]


def slowdowns(bench: Bench, baseline: Path, name: str) -> list[str]:
    rows = []
    for job in [*SMALL_JOBS, Job("branchless", "solid", 1024), *LEAST_GAINS]:
        both = bench.compare(job, (baseline, bench.vulkan(job)), (bench.binary, bench.vulkan(job)))
        old, new = (median(runs, "build_ms") for runs in both)
        target = f"{MOST_SLOWDOWN}: {verdict(new <= MOST_SLOWDOWN * old)}"
        rows.append([str(job), f"{old:,.1f}", f"{new:,.1f}", f"{new / old:.2f}", target])
    return [
        f"## Beside {name}",
        "",
        "`build_ms` on Vulkan, with all threads and no forced staging. Shared memory and barriers",
        "suit a GPU and are slow on lavapipe, so the target allows for a loss there.",
        "",
        *table(["job", f"{name}, ms", "this build, ms", "ratio", "at most"], rows),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dragon", type=Path, help="the Stanford dragon")
    parser.add_argument("--voxvk", type=Path, required=True)
    parser.add_argument("--output", type=Path, required=True)
    parser.add_argument("--baseline", type=Path, metavar="BINARY", help="an earlier voxvk")
    parser.add_argument("--baseline-name", default="the baseline", help="what the page calls it")
    parser.add_argument("--device", default="vulkan")
    parser.add_argument("--repeats", type=int, default=5)
    args = parser.parse_args()
    if args.repeats < 1:
        parser.error("--repeats must be at least 1")
    if args.baseline and not args.baseline.is_file():
        parser.error(f"there is no file {args.baseline}")

    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(args.voxvk, args.dragon, args.device, args.repeats, Path(folder, "out.svo"))
        body = [*gains(bench, args.baseline, args.baseline_name), "", *waits(bench)]
        if args.baseline:
            body += ["", *slowdowns(bench, args.baseline.resolve(), args.baseline_name)]
    heading = [
        "# What a GPU could gain",
        "",
        f"Written by `benches/run.sh vulkan` on {processor()}. Vulkan is {bench.device_name}.",
        f"The mesh is the dragon. Times are the median of {args.repeats} processes, and those that",
        "are compared ran in turns. Every run wrote the same bytes as native code.",
        "",
    ]
    write_page(args.output, heading + body)


if __name__ == "__main__":
    main()
