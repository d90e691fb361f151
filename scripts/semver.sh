#!/bin/sh
# Compares the library's public API with that of the last release, by cargo-semver-checks.
set -eu
cd "$(dirname "$0")/.."
release=08b647d
version=0.51.0
root=${CARGO_TARGET_DIR:-target}/cargo-semver-checks-$version

# Optimizing it would cost far more time than a run could save.
[ -x "$root/bin/cargo-semver-checks" ] || CARGO_PROFILE_DEV_DEBUG=false \
    cargo install --locked --debug --version "$version" --root "$root" cargo-semver-checks

# As a minor release whatever the version says, since no release may break a program.
"$root/bin/cargo-semver-checks" semver-checks --package voxvk --only-explicit-features \
    --baseline-rev "$release" --release-type minor
