import json
import os
import subprocess
from pathlib import Path

import numpy as np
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
    # The tips along x, y and z are red, green and blue, and the corner between them is black.
    corners = "v 10 -20 30 0 0 0\nv 14 -20 30 1 0 0\nv 10 -18 30 0 1 0\nv 10 -20 31 0 0 1\n"
    path.write_text(corners + "f 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n")
    return path


@pytest.fixture
def export(voxvk, wedge, tmp_path):
    """Writes the wedge in a format, on a grid that is no cube. Returns the path and the truth."""

    def run(name, *arguments, grid="70,41,23"):
        report = voxvk(wedge, "--grid", grid, "-o", name, "-o", "truth.npy", *arguments)
        return tmp_path / name, Truth(np.load(tmp_path / "truth.npy"), report)

    return run


class Truth:
    """A result by way of .npy, which test_npy.py checks against a formula."""

    def __init__(self, array, report):
        self.array = array
        self.origin = np.array(report["origin"])
        self.size = report["voxel_size"]
        self.indices = np.argwhere(array)
        self.centres = self.origin + (self.indices + 0.5) * self.size
        assert len(self.indices) > 0

    def assert_indices(self, indices):
        indices = np.asarray(indices)
        assert np.array_equal(indices[np.lexsort(indices.T[::-1])], self.indices)

    def assert_centres(self, points, tolerance=1e-9):
        indices = (np.asarray(points) - self.origin) / self.size - 0.5
        assert np.abs(indices - indices.round()).max() < tolerance
        self.assert_indices(indices.round().astype(int))
