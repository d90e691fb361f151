#!/bin/sh
# Times many small meshes, beside trimesh, and writes results/batch.md.
# usage: benches/batch.sh [--meshes N] [--trimesh-meshes N] [--grid N] [--repeats N]
set -eu
cd "$(dirname "$0")/.."
. scripts/packages.sh

need_python bench-venv benches/requirements.txt
pip install --quiet ./python 'trimesh>=5' scipy
cargo build --release --locked
binary=${CARGO_TARGET_DIR:-target}/release/voxvk
python benches/batch.py --voxvk "$binary" --output results/batch.md "$@"
