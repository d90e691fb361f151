# Sourced by the other scripts: installs Debian packages that are missing.
# shellcheck shell=sh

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
    as_root=
    [ "$(id -u)" = 0 ] || as_root=sudo
    echo "installing:$missing" >&2
    $as_root apt-get update -qq
    # shellcheck disable=SC2086
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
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
