#!/bin/sh
# Times voxvk beside its peers and writes results/peers.md.
# usage: benches/peers.sh MESH... [--grid N] [--repeats N] [--output FILE]
set -eu
caller=$PWD
cd "$(dirname "$0")/.."
root=$PWD
. scripts/packages.sh

need_vulkan
need_python bench-venv benches/requirements.txt
cargo build --release --locked
binary=$(realpath "${CARGO_TARGET_DIR:-target}/release/voxvk")
cd "$caller"
python "$root/benches/peers.py" --voxvk "$binary" --output "$root/results/peers.md" "$@"
