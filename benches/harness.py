"""What the benchmarks share: running voxvk, naming the machine, and writing a page."""

import json
import os
import platform
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

Runs = list[dict[str, Any]]


def run_voxvk(
    binary: Path, mesh: Path, arguments: list[str], output: Path | None = None
) -> dict[str, Any]:
    """One process. Returns its JSON, with its wall time and peak memory added."""
    with tempfile.TemporaryDirectory() as folder:
        output, peak = output or Path(folder, "out.svo"), Path(folder, "peak")
        command = [str(binary), str(mesh), "--json", "-o", str(output), *arguments]
        start = time.perf_counter()
        # A child of this process would report this one's peak, if that is higher than its own.
        text = subprocess.check_output(["time", "--format=%M", f"--output={peak}", *command])
        took = 1000 * (time.perf_counter() - start)
        return {**json.loads(text), "process_ms": took, "peak_mib": int(peak.read_text()) / 1024}


def in_turns(repeats: int, *ways: Callable[[], dict[str, Any]]) -> list[Runs]:
    """A slow spell of the machine hits all alike."""
    rounds = [[way() for way in ways] for _ in range(repeats)]
    return [list(runs) for runs in zip(*rounds, strict=True)]


def median(runs: Runs, key: str) -> float:
    return float(statistics.median(run[key] for run in runs))


def verdict(is_met: bool) -> str:
    return "met" if is_met else "**missed**"


def row(*cells: object) -> str:
    """A row of a Markdown table."""
    return "| " + " | ".join(str(cell).replace("|", "\\|") for cell in cells) + " |"


def table(header: list[str], rows: list[list[str]]) -> list[str]:
    rule = ["---", *["--:"] * (len(header) - 1)]
    return [row(*cells) for cells in [header, rule, *rows]]


def write_page(path: Path, lines: list[str]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n", "utf-8")
    print(*lines, sep="\n")


def processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    flags = next((line.split() for line in lines if line.startswith("flags")), [])
    vectors = " with AVX-512" if "avx512f" in flags else " with AVX2" if "avx2" in flags else ""
    return f"{names[0] if names else platform.processor()}{vectors}, {os.cpu_count()} threads"
