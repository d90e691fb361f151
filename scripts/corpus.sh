#!/bin/sh
# Checks the solids of real dirty meshes. FOLDER holds corpus/, referee.py and cases.py.
# usage: scripts/corpus.sh FOLDER VOXVK
set -eu
[ $# = 2 ] || { echo "usage: $0 FOLDER VOXVK" >&2; exit 2; }
VOXVK_INSIDE=$(realpath "$1")
VOXVK=$(realpath "$2")
export VOXVK_INSIDE VOXVK PYTHONDONTWRITEBYTECODE=1
cd "$(dirname "$0")/.."
. scripts/packages.sh

need_python corpus-venv tests/python/corpus/requirements.txt
pytest --quiet --capture=no tests/python/corpus/check_inside.py
