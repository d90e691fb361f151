#!/bin/sh
# Puts a development build of the Python package into target/python, for PYTHONPATH.
# Unlike pip, this reuses the library that `cargo test --workspace` has compiled.
set -eu
cd "$(dirname "$0")/.."
target=${CARGO_TARGET_DIR:-target}

# The binding does no heavy work of its own, so optimizing it would only cost time.
PYO3_NO_PYTHON=1 PYO3_BUILD_EXTENSION_MODULE=1 cargo build --locked --workspace --lib --features tobj \
    --config 'profile.dev.package.pyo3.opt-level=0' \
    --config 'profile.dev.package.pyo3-ffi.opt-level=0' \
    --config 'profile.dev.package.voxvk-python.opt-level=0'

rm -rf "$target/python"
mkdir "$target/python"
cp -R python/voxvk "$target/python"
cp "$target/debug/libvoxvk_python.so" "$target/python/voxvk/_native.abi3.so"
