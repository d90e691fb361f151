#!/bin/sh
# Installs what the tests need, and runs them all.
set -eu
cd "$(dirname "$0")/.."
. scripts/packages.sh

need_vulkan
need_packages vulkan-validationlayers
need_python venv tests/python/requirements.txt

cargo test --locked
VOXVK=${CARGO_TARGET_DIR:-target}/debug/voxvk pytest --quiet tests/python
