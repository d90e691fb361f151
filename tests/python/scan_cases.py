"""Meshes on the grids of scans, with the arrays that they must give."""

import json

import nrrd
import numpy as np
import SimpleITK
import trimesh

DIMS = (37, 26, 19)
TURN = trimesh.transformations.rotation_matrix(0.9, (1, -2, 0.5))[:3, :3]
STRETCH = np.diag([0.7, 0.9, 2.5])
# The steps are the columns.
STEPS = {
    "plain": np.eye(3) / 2,
    "stretched": STRETCH,
    "flipped": STRETCH * [-1, -1, 1],
    "oblique": TURN @ STRETCH * [1, -1, 1],
    "sheared": TURN @ [[0.7, 0, 0.4], [0, 0.9, 0], [0, 0, 2.5]],
}
NAMES = ['a "b" c:=d', "<é&骨🦴>\\n", "images=3: x"]
KINDS = {"mask": "u1", "few": "u1", "many": "u2", "fraction": "f4"}


class Case:
    """Boxes that are laid out in a scan's voxels, so that the right array is known."""

    def __init__(self, voxvk, folder, kind, steps, dims=DIMS, first=(10.5, -20.25, 31)):
        self.voxvk, self.folder, self.kind, self.dims = voxvk, folder, kind, dims
        self.affine = np.eye(4)
        self.affine[:3] = np.column_stack([STEPS[steps], first])
        header = {"space": "LPS", "space directions": STEPS[steps].T, "space origin": first}
        nrrd.write(str(folder / "scan.nrrd"), np.zeros(dims, "u1"), header, compression_level=1)

        boxes = [[(0, 0, 0), (24, 16, 16)], [(24, 2, 1), (35, 7, 9)], [(3, 16, 2), (9, 25, 5)]]
        if kind == "many":
            cells = np.argwhere(np.ones((20, 15, 1))) + np.array([15, 10, 17])
            boxes += [[cell, cell + 1] for cell in cells]
        boxes = np.array(boxes, float)
        if kind == "fraction":
            boxes = boxes[:1] + np.array([(0.25, 0.5, 0.125), (2.5, 0.75, 0.5)])
        self.names = (NAMES + [f"cell {n}" for n in range(300)])[: len(boxes)]
        self.array, scene = np.zeros(dims, KINDS[kind]), trimesh.Scene()
        for label, (name, (low, high)) in enumerate(zip(self.names, boxes, strict=True), 1):
            x, y, z = (
                np.clip(np.minimum(index + 1, b) - np.maximum(index, a), 0, 1).astype("f4")
                for index, a, b in zip(np.indices(dims, sparse=True), low, high, strict=True)
            )
            self.array += (x * y * z * (label if self.has_labels else 1)).astype(KINDS[kind])
            box = trimesh.creation.box(bounds=[low - 0.5, high - 0.5]).apply_transform(self.affine)
            scene.add_geometry(box, node_name=name, geom_name=name)
        scene.export(folder / "parts.glb")

    @property
    def has_labels(self):
        return self.kind in ("few", "many")

    def write(self, name, *arguments):
        field = {"mask": [], "fraction": ["--field", "fraction"]}.get(self.kind, ["--parts"])
        self.report = self.voxvk("parts.glb", "--like", "scan.nrrd", *field, "-o", name, *arguments)
        return self.folder / name

    def assert_array(self, array, dtype=None):
        assert (array.shape, array.dtype) == (self.dims, dtype or self.array.dtype)
        assert np.abs(array - self.array.astype("f4")).max() <= 0.01

    def assert_affine(self, affine, tolerance=1e-9):
        assert np.abs(affine - self.affine).max() < tolerance

    def assert_names(self, text):
        assert (text and json.loads(text)) == (self.names if self.has_labels else None)

    def assert_itk(self, path, tolerance):
        image = SimpleITK.ReadImage(path)
        self.assert_array(SimpleITK.GetArrayFromImage(image).T)
        self.assert_affine(affine_of(image.TransformIndexToPhysicalPoint), tolerance)
        return image

    def indices_of(self, points):
        return trimesh.transform_points(points, np.linalg.inv(self.affine))


def affine_of(point_at):
    first = np.array(point_at((0, 0, 0)))
    steps = [point_at(index) - first for index in [(1, 0, 0), (0, 1, 0), (0, 0, 1)]]
    return np.vstack([np.column_stack([*steps, first]), [0, 0, 0, 1]])
