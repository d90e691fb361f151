"""Polygons, tensors, and the meshes of Open3D and PyVista."""

import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
import pyvista
from shapes import COLORS, FACES, U_ARRAY, U_PRISM, VERTICES, WEDGE, prism

from voxvk import Voxels, VoxvkWarning, labels, load, voxelize, voxelize_to_svo

pytestmark = pytest.mark.filterwarnings("error")


def colors_of(mesh, **keywords):
    voxels = voxelize(mesh, grid=16, attributes="color", **keywords)
    return set(map(tuple, voxels.attributes().colors.tolist()))


def test_no_other_package_is_imported():
    names = "trimesh", "open3d", "pyvista", "vtkmodules", "torch", "PIL"
    program = f"import sys, voxvk; assert not set({names}) & set(sys.modules)"
    subprocess.run([sys.executable, "-c", program], check=True)


def test_polygons_are_split_as_those_of_a_file(tmp_path):
    vertices, faces = U_PRISM
    lines = [f"v {x} {y} {z}" for x, y, z in vertices]
    lines += ["f " + " ".join(str(index + 1) for index in face) for face in faces]
    (tmp_path / "u.obj").write_text("\n".join(lines))
    expected = voxelize(tmp_path / "u.obj", grid=24, mode="thin")
    for form in (faces, tuple(map(np.array, faces)), np.array(faces, object)):
        assert voxelize((vertices, form), grid=24, mode="thin") == expected
    assert np.array_equal(voxelize(U_PRISM, voxel_size=1), U_ARRAY)
    assert labels(U_PRISM, voxel_size=1).count == U_ARRAY.sum()


def test_quads_and_their_colors():
    vertices, faces = prism([(0, 0), (2, 0), (2, 1), (0, 1)])
    assert voxelize((vertices, np.array(faces, np.int16)), voxel_size=0.25).count == 8 * 4 * 4
    colors = [(10 * face, 0, 0) for face in range(6)]
    visual = SimpleNamespace(kind="face", face_colors=colors)
    assert colors_of(SimpleNamespace(vertices=vertices, faces=faces, visual=visual)) == set(colors)


class Exported:
    """Has DLPack and nothing else."""

    def __init__(self, array, device=1):
        self.array, self.device_type = np.asarray(array), device

    def __dlpack__(self, **keywords):
        if self.device_type != 1:
            raise BufferError("unsupported device")
        return self.array.__dlpack__(**keywords)

    def __dlpack_device__(self):
        return self.device_type, 0


class Tensor:
    """Refuses to become an array when PyTorch's does."""

    def __init__(self, array, requires_grad=False, dtype="float32", device="cpu"):
        self.array, self.requires_grad = np.asarray(array), requires_grad
        self.dtype, self.device = dtype, device

    def detach(self):
        return Tensor(self.array, False, self.dtype, self.device)

    def float(self):
        return Tensor(self.array, self.requires_grad, "float32", self.device)

    def __array__(self, dtype=None, copy=None):
        if self.requires_grad:
            raise RuntimeError("it requires grad")
        if self.device != "cpu" or self.dtype == "bfloat16":
            raise TypeError("unsupported")
        return self.array


@pytest.mark.parametrize(
    "wrap", [Exported, Tensor, lambda array: Tensor(array, True, "bfloat16")], ids=range(3)
)
def test_tensors_are_taken_wherever_arrays_are(wrap):
    box = [[9, -21, 29], [15, -17, 32]]
    expected = voxelize(WEDGE, voxel_size=0.5, bounds=box, vertex_colors=COLORS)
    mesh = wrap(VERTICES), wrap(FACES)
    keywords = {"voxel_size": wrap(0.5), "bounds": wrap(box)}
    assert voxelize(mesh, vertex_colors=wrap(COLORS), **keywords) == expected
    assert labels(mesh, **keywords).count == labels([mesh], **keywords).count == expected.count
    assert expected.contains(wrap([[10.3, -19.7, 30.3], [0, 0, 0]])).tolist() == [True, False]
    assert Voxels.from_numpy(wrap(expected.to_numpy())).count == expected.count


def test_rows_that_are_tensors():
    corners = [Tensor(corner, True) for corner in (VERTICES.min(0), VERTICES.max(0))]
    assert voxelize(WEDGE, grid=8, bounds=corners) == voxelize(WEDGE, grid=8)


@pytest.mark.parametrize("tensor", [Exported(VERTICES, 2), Tensor(VERTICES, True, device="cuda:0")])
def test_a_tensor_on_a_gpu_is_refused(tensor):
    with pytest.raises(TypeError, match=r"vertices is a tensor on .*\.cpu\(\)"):
        voxelize((tensor, FACES))


class Image:
    """Open3D's, of both kinds."""

    def __init__(self, pixels):
        self.pixels = np.array(pixels, np.uint8)

    def __array__(self, dtype=None, copy=None):
        return self.pixels

    def is_empty(self):
        return not self.pixels.size

    def as_tensor(self):
        return Exported(self.pixels)


def test_open3d():
    expected = voxelize(WEDGE, grid=16, vertex_colors=COLORS)
    legacy = SimpleNamespace(vertices=VERTICES, triangles=FACES, vertex_colors=COLORS / 255)
    vertex = {"positions": Exported(VERTICES), "colors": Exported(COLORS / 255)}
    tensor = SimpleNamespace(vertex=vertex, triangle={"indices": Exported(FACES)})
    for mesh in (legacy, tensor):
        assert voxelize(mesh, grid=16, attributes="color") == expected

    # All corners lie at the centre of the upper pixel, which legacy meshes store last.
    uvs, pixels = np.tile([0.5, 0.75], (12, 1)), [[[255, 0, 0]], [[0, 0, 255]]]
    legacy.triangle_uvs, legacy.triangle_material_ids = uvs, [1] * 4
    legacy.textures = [Image([]), Image(pixels[::-1])]
    tensor.triangle["texture_uvs"] = Exported(uvs.reshape(4, 3, 2))
    tensor.material = SimpleNamespace(texture_maps={"albedo": Image(pixels)})
    model = SimpleNamespace(
        meshes=[SimpleNamespace(mesh=legacy, mesh_name="wedge", material_idx=0)],
        materials=[SimpleNamespace(albedo_img=Image(pixels))],
    )
    for mesh in (legacy, tensor, model):
        assert colors_of(mesh) == {(255, 0, 0)}
    assert [label.name for label in labels(model, parts=True, grid=8).labels] == ["wedge"]


def test_pyvista_surfaces_give_what_their_files_give(tmp_path):
    rng = np.random.default_rng(1)
    polygons = pyvista.PolyData.from_irregular_faces(*U_PRISM)
    mixed = pyvista.PolyData(polygons.points, polygons.faces, lines=[2, 0, 1], verts=[1, 0])
    strips = polygons.triangulate().strip()
    assert strips.n_strips and not strips.faces.size
    by_point = pyvista.Sphere(theta_resolution=8, phi_resolution=8)
    by_point.point_data["paint"] = rng.integers(256, size=(by_point.n_points, 3), dtype=np.uint8)
    for mesh in (polygons, mixed, strips):
        assert np.array_equal(voxelize(mesh, voxel_size=1), U_ARRAY)
        mesh.cell_data["paint"] = rng.integers(256, size=(mesh.n_cells, 4), dtype=np.uint8)
    for mesh in (polygons, mixed, strips, by_point):
        mesh.save(tmp_path / "a.vtp")
        ours, files = (
            voxelize(it, grid=20, attributes="color,normal") for it in (mesh, tmp_path / "a.vtp")
        )
        assert ours == files
        assert np.array_equal(*(it.render(size=16, device="cpu") for it in (ours, files)))


def test_pyvista_volumes_and_blocks(tmp_path):
    image = pyvista.ImageData(dimensions=(3, 4, 5))
    cells = image.cast_to_unstructured_grid()
    for volume in (image, cells, cells.triangulate(), image.cast_to_structured_grid()):
        assert voxelize(volume, voxel_size=0.5).count == 4 * 6 * 8
    with pytest.raises(ValueError, match="one surface"):
        voxelize(cells, vertex_colors=np.zeros((cells.n_points, 3)))

    inner = pyvista.MultiBlock({"cube": pyvista.Cube(center=(3.5, 0.5, 0.5)), "gone": None})
    blocks = pyvista.MultiBlock({"cells": cells, "inner": inner})
    parts = labels(blocks, parts=True, voxel_size=1)
    assert [label[1:3] for label in parts.labels] == [("cells", 24), ("inner/cube", 1)]
    assert [label.voxels for label in labels(blocks, voxel_size=1).labels] == [25]
    assert voxelize_to_svo(blocks, tmp_path / "a.svo", voxel_size=1) == 25
    blocks["wire"] = pyvista.Line((-9, 0, 0), (9, 0, 0))
    with pytest.warns(VoxvkWarning, match="no faces in the scene: 'wire'"):
        assert np.array_equal(voxelize(blocks, voxel_size=1), load(tmp_path / "a.svo"))
    with pytest.raises(ValueError, match="no faces"):
        voxelize(pyvista.PolyData(VERTICES))


def test_bounds_in_the_order_of_pyvista():
    def box(*bounds):
        return pyvista.Box(bounds)

    # As they are read, the first cut the box, the second hold it loosely, and the third miss it.
    for mesh, bounds, meant in [
        (box(0, 4, 1, 5, 5, 9), None, "0,1,5,4,5,9"),
        (box(0, 1, 2, 3, 4, 5), None, "0,2,4,1,3,5"),
        (box(2, 9, 0, 9, 0, 9), (0, 3, 0, 1, 4, 5), "0,0,4,3,1,5"),
    ]:
        for call in (voxelize, labels):
            with pytest.warns(VoxvkWarning) as caught:
                call(mesh, grid=8, bounds=bounds or mesh.bounds)
            [text] = [str(it.message) for it in caught if "PyVista" in str(it.message)]
            assert text.endswith(meant)
    with pytest.raises(ValueError, match=r"PyVista.*-1,-2,-3,1,2,3"):
        voxelize(WEDGE, bounds=(-1, 1, -2, 2, -3, 3))
    with pytest.raises(ValueError, match=r"\]$"):
        voxelize(WEDGE, bounds=(1, 1, 1, 0, 0, 0))
    # These make a box in both orders, and are meant as they are read.
    for bounds in [(0, 1, 2, 3, 4, 5), (0, 1, 2, 2, 3, 4), (-1, 0, 1, 4, 5, 6)]:
        assert voxelize(box(0, 3, 1, 4, 2, 5), grid=8, bounds=bounds).count
