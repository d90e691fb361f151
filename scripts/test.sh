#!/bin/sh
# Installs what the tests need, and runs them all.
set -eu
cd "$(dirname "$0")/.."
. scripts/packages.sh

need_vulkan
# The validation layer, and other programs' readers for the formats that voxvk writes.
need_packages vulkan-validationlayers goxel xvfb xauth libgl1-mesa-dri octomap-tools python3-openvdb
need_python venv tests/python/requirements.txt

cargo test --locked
VOXVK=${CARGO_TARGET_DIR:-target}/debug/voxvk pytest --quiet tests/python
