#!/bin/sh
# Installs what the tests need, and runs them all.
set -eu
cd "$(dirname "$0")/.."
. scripts/packages.sh

need_vulkan
# The validation layer, and other programs' readers for the formats that voxvk writes.
need_packages vulkan-validationlayers goxel xvfb xauth libgl1-mesa-dri octomap-tools python3-openvdb
need_python venv tests/python/requirements.txt

# With --workspace, the tests and the Python module share one build of the library.
cargo test --locked --workspace --features tobj
scripts/stage-python.sh
target=$(realpath "${CARGO_TARGET_DIR:-target}")
VOXVK=$target/debug/voxvk PYTHONPATH=$target/python pytest --quiet tests/python

ruff format --check .
ruff check .
mypy
