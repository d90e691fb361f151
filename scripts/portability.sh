#!/bin/bash
# Checks, with no GPU, that voxvk suits other drivers and systems. It needs Debian's packages, and a
# check that cannot run fails.
#
# usage: scripts/portability.sh [CHECK...]     all four by default
#   swiftshader   every exact variant gives the CPU's bytes on a second, independent driver
#   amd           every pipeline compiles with AMD's compiler, without spills
#   metal         every module translates to Metal
#   systems       `cargo check` passes for macOS and Windows
# or:    scripts/portability.sh record         amd, which then also rewrites results/shaders.md
# or:    scripts/portability.sh fetch          only gets the packages that systems needs
set -euo pipefail
cd "$(dirname "$0")/.."
. scripts/packages.sh

# The flags of scripts/test.sh, so that nothing is compiled again.
cargo_test=(cargo test --locked --workspace --features tobj)

# Between them, these run every variant in each of its modes, on ties, far corners and low limits.
swiftshader_tests=(
    methods::solid_random::soups_full_of_ties_equal_the_reference
    methods::solid_random::soups_equal_the_reference_with_staging_and_tiny_limits
    methods::solid_random::large_triangles_over_many_towers_equal_the_reference
    methods::solid_known::geometry_however_far_away_decides_what_is_inside
    methods::surface_random::soups_full_of_ties_equal_the_reference
    methods::surface_random::soups_equal_the_reference_with_staging_and_tiny_limits
    methods::surface_random::filled_is_the_union_of_solid_and_conservative
    methods::surface_known::a_surface_is_found_however_far_its_corners_are
    methods::on_device::lists_that_overflow_are_made_longer_or_their_windows_smaller
    methods::on_device::corners_at_the_near_limit_are_exact_with_and_without_wide_integers
    methods::pipelines::slivers_are_covered_at_any_angle_and_from_any_distance
    methods::scanline::the_devices_agree_on_soups_full_of_ties
)

fail() {
    echo "error: $1" >&2
    exit 1
}

# Loaders from 1.3.207 on prefer the second variable, and add the third's drivers.
with_driver() {
    [ -f "$1" ] || fail "there is no driver manifest $1"
    env -u VK_ADD_DRIVER_FILES VK_ICD_FILENAMES="$1" VK_DRIVER_FILES="$1" "${@:2}"
}

check_swiftshader() {
    need_packages gcc libc6-dev libvulkan1 vulkan-validationlayers
    need_unpacked chromium echo chromium-common
    local manifest=$unpacked/usr/lib/chromium/vk_swiftshader_icd.json output=$unpacked/tests.log
    with_driver "$manifest" "${cargo_test[@]}" --test main -- --exact "${swiftshader_tests[@]}" |
        tee "$output"
    grep -q "ok\. ${#swiftshader_tests[@]} passed" "$output" ||
        fail "a test that $0 names was renamed, removed or ignored"
    with_driver "$manifest" "${CARGO_TARGET_DIR:-target}/debug/voxvk" devices | grep SwiftShader ||
        fail "the tests ran on another driver than SwiftShader"
}

check_amd() {
    need_packages gcc libc6-dev libvulkan1 vulkan-validationlayers mesa-vulkan-drivers python3
    local manifest=/usr/share/vulkan/icd.d/radeon_icd.$(uname -m).json
    with_driver "$manifest" python3 scripts/amd.py "$@" -- "${cargo_test[@]}" --tests
}

check_record() {
    check_amd --output results/shaders.md
}

check_metal() {
    need_packages spirv-cross
    local modules=(shaders/spirv/*.spv)
    for module in "${modules[@]}"; do
        # Metal 2.3, of macOS 11, is the first with 64-bit integers in buffers.
        spirv-cross --msl --msl-version 20300 "$module" >/dev/null ||
            fail "$module does not translate to Metal"
    done
    echo "${#modules[@]} modules translate to Metal"
}

# The names of the compiler's library and of LLVM carry versions.
rust_packages() {
    local library
    library=$(apt-cache depends libstd-rust-web-dev | sed -n 's/^ *Depends: //p')
    echo rustc-web rust-web-src libstd-rust-web-dev "$library" \
        "$(apt-cache depends "$library" | sed -n 's/^ *Depends: \(libllvm\)/\1/p')"
}

# Debian's newer compiler comes with the standard library's source, so no target needs rustup.
check_fetch() {
    # What LLVM loads.
    need_packages gcc libc6-dev libedit2 libffi8 libxml2 libz3-4 libzstd1
    need_unpacked rust-web rust_packages
}

check_systems() {
    check_fetch
    # RUSTC_BOOTSTRAP lets a stable compiler take -Zbuild-std. The feature fbx is left out, since its
    # C library would need a cross-compiler.
    LD_LIBRARY_PATH=$unpacked/usr/lib/$(gcc -print-multiarch) RUSTC=$unpacked/usr/bin/rustc \
        RUSTC_BOOTSTRAP=1 CARGO_INCREMENTAL=0 \
        CARGO_PROFILE_DEV_DEBUG=false CARGO_PROFILE_DEV_OPT_LEVEL=0 \
        cargo check --locked -Zbuild-std --target-dir "${CARGO_TARGET_DIR:-target}/systems" \
        --no-default-features --features cli \
        --target aarch64-apple-darwin --target x86_64-pc-windows-msvc
}

[ $# -gt 0 ] || set -- metal amd swiftshader systems
for check in "$@"; do
    declare -F "check_$check" >/dev/null ||
        { echo "usage: $0 [swiftshader|amd|metal|systems|record|fetch]..." >&2; exit 2; }
done
for check in "$@"; do
    printf -- '-- %s (%s s)\n' "$check" "$SECONDS"
    "check_$check"
done
