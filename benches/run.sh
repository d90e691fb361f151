#!/bin/sh
# Builds voxvk, installs what the benchmarks need, and runs one, which rewrites its page in results/.
# usage: benches/run.sh NAME [ARGUMENTS]     for benches/NAME.py; `benches/run.sh NAME --help` tells more
set -eu
caller=$PWD
cd "$(dirname "$0")/.."
root=$PWD
. scripts/packages.sh

name=${1:?name a benchmark: peers, speed, scale, limits, inside, fields, distance, batch, vulkan, surface_pipelines or scanline_error}
shift
need_vulkan
# GNU time, OpenVDB, and what Open3D's wheel loads.
need_packages time python3-openvdb libgl1 libegl1 libgomp1 libusb-1.0-0
need_python bench-venv benches/requirements.txt
case $name in batch | speed) pip install --quiet ./python ;; esac
if [ "$name" = speed ] || [ "$name" = distance ]; then
    # The first release, with its Python package in a folder of its own.
    first=$root/target/first-release
    [ -d "$first" ] || { mkdir "$first" && git archive 08b647d | tar -x -C "$first"; }
    cargo build --release --locked --manifest-path "$first/Cargo.toml" --target-dir "$first/target"
    set -- --baseline "$first/target/release/voxvk" "$@"
fi
if [ "$name" = speed ]; then
    [ -d "$first/site" ] || pip install --quiet --no-deps --target "$first/site" "$first/python"
    set -- --baseline-python "$first/site" "$@"
fi
cargo build --release --locked
binary=$(realpath "${CARGO_TARGET_DIR:-target}/release/voxvk")
cd "$caller"
python "$root/benches/$name.py" --voxvk "$binary" --output "$root/results/$(echo "$name" | tr _ -).md" "$@"
