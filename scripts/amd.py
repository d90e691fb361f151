"""Compiles every pipeline with AMD's shader compiler, and fails if one spills or uses scratch.

`scripts/portability.sh amd` runs this with Mesa's RADV as the only driver. With RADV_FORCE_FAMILY,
RADV needs no GPU: it creates pipelines and runs nothing.
"""

import argparse
import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

FAMILIES = {"polaris10": "GCN 4, as in the RX 580", "navi21": "RDNA 2, as in the RX 6800"}
TEST = "vulkan::tests::pipelines::every_pipeline_compiles_in_both_builds"
SPIRV = Path(__file__).resolve().parent.parent / "shaders" / "spirv"

MUST_BE_ZERO = ["Spilled SGPRs", "Spilled VGPRs", "Scratch size"]
COLUMNS = {"VGPRs": "VGPRs", "SGPRs": "SGPRs", "LDS size": "shared", "Subgroups per SIMD": "waves"}


@dataclass(frozen=True)
class Compiled:
    device: str
    modules: dict[str, list[dict[str, int]]]
    """The statistics of each module, once for each pipeline that it is in."""


def parse(log: str) -> Compiled:
    """The test prints a pipeline's modules, and then the driver a block for each, in that order."""
    device = re.search(r"^device (.*RADV.*|.*radv.*)$", log, re.MULTILINE)
    if not device:
        raise SystemExit(f"{log}\nerror: {TEST} did not run on RADV")
    modules: dict[str, list[dict[str, int]]] = {}
    for pipeline in log.split("\npipeline ")[1:]:
        names = pipeline.partition("\n")[0].split()
        blocks = pipeline.split("*** SHADER STATS ***")[1:]
        if len(blocks) != len(names):
            raise SystemExit(f"error: the driver gave {len(blocks)} statistics for {names}")
        for name, block in zip(names, blocks, strict=True):
            found = dict(re.findall(r"^([\w ]+): (\d+)$", block, re.MULTILINE))
            statistics = {key: int(found[key]) for key in [*MUST_BE_ZERO, *COLUMNS]}
            modules.setdefault(name, []).append(statistics)
    return Compiled(device[1], modules)


def compile_for(family: str, cargo_test: list[str]) -> Compiled:
    # A pipeline from the cache has no statistics.
    environment = os.environ | {"RADV_FORCE_FAMILY": family, "RADV_DEBUG": "shaderstats,nocache"}
    command = [*cargo_test, "--", "--exact", TEST, "--nocapture"]
    ran = subprocess.run(command, env=environment, capture_output=True, text=True)
    if ran.returncode != 0:
        raise SystemExit(f"{ran.stdout}{ran.stderr[-4000:]}\nerror: the test failed for {family}")
    return parse(ran.stderr)


def problems(compiled: Compiled) -> list[str]:
    missing = {path.stem for path in SPIRV.glob("*.spv")} - set(compiled.modules)
    return [f"{name} is in no pipeline that was compiled" for name in sorted(missing)] + [
        f"{name}: {key} is {most}"
        for name, uses in compiled.modules.items()
        for key in MUST_BE_ZERO
        if (most := max(use[key] for use in uses)) > 0
    ]


def page(results: dict[str, Compiled]) -> list[str]:
    def cells(uses: list[dict[str, int]]) -> list[str]:
        worst = max(uses, key=lambda use: (-use["Subgroups per SIMD"], use["VGPRs"]))
        return [str(worst[key]) for key in COLUMNS]

    first = next(iter(results.values()))
    header = ["module", *(f"{family} {title}" for family in results for title in COLUMNS.values())]
    rows = [
        [f"`{name}`", *(cell for each in results.values() for cell in cells(each.modules[name]))]
        for name in sorted(first.modules)
    ]
    rule = ["---", *["--:"] * (len(header) - 1)]
    return [
        "# The shaders on AMD's compiler",
        "",
        f"Written by `scripts/portability.sh record`, with {first.device.partition('; ')[2]}.",
        "The pipelines were compiled and not run. None spills a register or uses scratch memory.",
        "",
        *(f"- {family} is {FAMILIES[family]}." for family in results),
        "- VGPRs are a thread's registers, SGPRs a wave's, and shared is a workgroup's bytes.",
        "  RDNA gives every wave the same 128 SGPRs.",
        "- Waves are how many one SIMD can hold at once. More of them hide more of memory's delay.",
        "- A module that ends in `.int64` is the build for devices with `shaderInt64`.",
        "- A vertex or fragment shader has the figures of its worst pipeline.",
        "",
        *("| " + " | ".join(row) + " |" for row in [header, rule, *rows]),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, help="a page for the registers and waves")
    parser.add_argument("cargo_test", nargs="+", help="the command that runs the library's tests")
    args = parser.parse_args()

    results = {family: compile_for(family, args.cargo_test) for family in FAMILIES}
    found = [f"{family}: {text}" for family in results for text in problems(results[family])]
    if found:
        raise SystemExit("\n".join(f"error: {text}" for text in found))
    for compiled in results.values():
        print(f"{len(compiled.modules)} modules compile without spills on {compiled.device}")
    if args.output:
        args.output.write_text("\n".join(page(results)) + "\n", "utf-8")


if __name__ == "__main__":
    main()
