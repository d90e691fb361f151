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


def prism(outline):
    """Of height 1 over an anticlockwise outline: its vertices, and its faces as lists."""
    count = len(outline)
    vertices = np.array([[x, y, z] for z in (0, 1) for x, y in outline], np.float64)
    walls = [[i, (i + 1) % count, (i + 1) % count + count, i + count] for i in range(count)]
    return vertices, [list(range(count))[::-1], list(range(count, 2 * count)), *walls]


# A U, whose top and bottom no fan covers, and its voxels of size 1.
U_PRISM = prism([(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)])
U_ARRAY = np.array([[1, 1, 1], [1, 0, 0], [1, 1, 1]], bool)[..., None]
