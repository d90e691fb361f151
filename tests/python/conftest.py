import json
import os
import subprocess
from pathlib import Path

import pytest


@pytest.fixture
def voxvk(tmp_path):
    """Runs the binary that VOXVK names in a fresh folder, and returns its JSON."""
    binary = Path(os.environ["VOXVK"]).resolve()

    def run(*arguments):
        command = [binary, *map(str, arguments), "--json"]
        return json.loads(subprocess.check_output(command, cwd=tmp_path))

    return run


@pytest.fixture
def wedge(tmp_path):
    """The tetrahedron x/4 + y/2 + z < 1, moved to (10, -20, 30): no two axes are alike."""
    path = tmp_path / "wedge.obj"
    corners = "v 10 -20 30\nv 14 -20 30\nv 10 -18 30\nv 10 -20 31\n"
    path.write_text(corners + "f 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n")
    return path
