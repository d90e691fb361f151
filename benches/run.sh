#!/bin/sh
# Builds voxvk, installs what the benchmarks need, and runs one, which rewrites its page in results/.
# usage: benches/run.sh NAME [ARGUMENTS]     for benches/NAME.py; `benches/run.sh NAME --help` tells more
set -eu
caller=$PWD
cd "$(dirname "$0")/.."
root=$PWD
. scripts/packages.sh

name=${1:?name a benchmark: peers, scale, inside, batch, vulkan, surface_pipelines or scanline_error}
shift
need_vulkan
# GNU time, and what Open3D's wheel loads.
need_packages time libgl1 libegl1 libgomp1 libusb-1.0-0
need_python bench-venv benches/requirements.txt
[ "$name" != batch ] || pip install --quiet ./python
cargo build --release --locked
binary=$(realpath "${CARGO_TARGET_DIR:-target}/release/voxvk")
cd "$caller"
python "$root/benches/$name.py" --voxvk "$binary" --output "$root/results/$(echo "$name" | tr _ -).md" "$@"
