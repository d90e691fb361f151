# Sourced by the other scripts: installs Debian packages that are missing.
# shellcheck shell=sh

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

need_packages() {
    missing=
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing="$missing $package"
    done
    [ -n "$missing" ] || return 0
    if ! command -v apt-get >/dev/null; then
        echo "note: not a Debian system; going on as if it has the likes of:$missing" >&2
        return 0
    fi
    echo "installing:$missing" >&2
    as_root apt-get update -qq
    # shellcheck disable=SC2086
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
}

# Unpacks packages into target/NAME, and sets `unpacked` to that folder. This is for those whose
# installation would pull in a desktop or push out the system's Rust. The packages are what the
# command after NAME prints, which runs once apt's lists are fresh.
need_unpacked() {
    unpacked=$PWD/target/$1
    shift
    [ ! -d "$unpacked" ] || return 0
    as_root apt-get update -qq
    wanted=$("$@")
    echo "unpacking: $wanted" >&2
    rm -rf "$unpacked.part"
    mkdir -p "$unpacked.part/root"
    # shellcheck disable=SC2086
    (cd "$unpacked.part" && apt-get download -qq $wanted)
    for archive in "$unpacked.part"/*.deb; do
        dpkg-deb --extract "$archive" "$unpacked.part/root"
    done
    mv "$unpacked.part/root" "$unpacked"
    rm -r "$unpacked.part"
}

# A linker and the Vulkan loader, and lavapipe where no driver is registered.
need_vulkan() {
    driver=mesa-vulkan-drivers
    for manifest in /usr/share/vulkan/icd.d/*.json /etc/vulkan/icd.d/*.json; do
        [ ! -e "$manifest" ] || driver=
    done
    need_packages gcc libc6-dev libvulkan1 $driver
}

# Creates target/NAME with the packages of a requirements file, and puts it first on PATH.
need_python() {
    python3 -c 'import ensurepip' 2>/dev/null || need_packages python3 python3-venv
    venv=$PWD/target/$1
    [ -x "$venv/bin/pip" ] || python3 -m venv "$venv"
    if ! cmp -s "$2" "$venv/requirements.txt"; then
        "$venv/bin/pip" install --quiet --requirement "$2"
        cp "$2" "$venv/requirements.txt"
    fi
    PATH=$venv/bin:$PATH
}
