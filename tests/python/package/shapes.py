"""Meshes whose voxels are known."""

import numpy as np

# The tetrahedron of the `wedge` fixture.
VERTICES = np.array([[10, -20, 30], [14, -20, 30], [10, -18, 30], [10, -20, 31]], np.float64)
FACES = np.array([[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])
COLORS = np.array([[0, 0, 0], [255, 0, 0], [0, 255, 0], [0, 0, 255]], np.uint8)
WEDGE = (VERTICES, FACES)


def wedge_array(side, start=(0, 0, 0), stop=None):
    """Part of the wedge on a cubic grid, by its formula. No centre lies on a face."""
    x, y, z = np.ogrid[tuple(map(slice, start, stop or [side] * 3))]
    return (x + 0.5) + 2 * (y + 0.5) + 4 * (z + 0.5) < side
