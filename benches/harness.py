"""What the benchmarks share: running voxvk, and naming the machine."""

import json
import os
import platform
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any


def run_voxvk(
    binary: Path, mesh: Path, arguments: list[str], output: Path | None = None
) -> dict[str, Any]:
    """One process. Returns its JSON, with the wall time added. The voxels go to any `output`."""
    with tempfile.TemporaryDirectory() as folder:
        output = output or Path(folder, "out.svo")
        command = [str(binary), str(mesh), "--json", "-o", str(output), *arguments]
        start = time.perf_counter()
        text = subprocess.check_output(command)
        return {**json.loads(text), "process_ms": 1000 * (time.perf_counter() - start)}


def processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    return f"{names[0] if names else platform.processor()}, {os.cpu_count()} threads"
