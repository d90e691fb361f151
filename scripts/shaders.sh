#!/bin/sh
# Compiles shaders/ with shaderc and refreshes the stale SPIR-V in shaders/spirv/.
# With --check, changes nothing and fails if any of it is stale, left over or invalid.
# Debian packages: libshaderc-dev glslang-dev spirv-tools
set -eu
cd "$(dirname "$0")/.."

case "$*" in
    "") check=false ;;
    --check) check=true ;;
    *) echo "usage: $0 [--check]" >&2; exit 2 ;;
esac
command -v spirv-val >/dev/null || { echo "spirv-val is missing: install spirv-tools" >&2; exit 1; }

# Only Debian 12 and its kin need glslang's archives linked in; see build/compile.rs.
if [ "$(uname)" = Linux ] && [ ! -f "$(cc -print-file-name=libOGLCompiler.a)" ]; then
    export RUSTFLAGS="${RUSTFLAGS:-} --cfg complete_shaderc"
fi

committed=shaders/spirv
fresh=$(mktemp -d)
trap 'rm -rf "$fresh"' EXIT

validate() {
    for module in "$1"/*.spv; do
        spirv-val --target-env vulkan1.1 "$module" || { echo "invalid: $module" >&2; exit 1; }
    done
}

VOXVK_EXPORT_SPIRV=$fresh cargo check --quiet --lib --features compile-shaders
validate "$fresh"

problems=0
mkdir -p "$committed"
while read -r name; do
    if $check; then
        echo "stale: $name" >&2
        problems=1
    else
        cp "$fresh/$name.spv" "$fresh/$name.hash" "$committed"
        echo "refreshed $name"
    fi
done <"$fresh/stale.txt"
for file in "$committed"/*; do
    if [ ! -e "$file" ] || [ -e "$fresh/${file##*/}" ]; then
        continue
    elif $check; then
        echo "has no source: $file" >&2
        problems=1
    else
        rm "$file"
        echo "removed $file"
    fi
done
[ "$problems" = 0 ] || { echo "run scripts/shaders.sh and commit the result" >&2; exit 1; }
validate "$committed"
