#!/bin/sh
# Installs what is missing, builds voxvk, and runs the thesis pipeline on a small model.
set -eu
cd "$(dirname "$0")/.."
. scripts/packages.sh

need_vulkan
cargo run --release --locked -- --variant branchless --grid 256 models/knot.ply
