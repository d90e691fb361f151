"""trimesh's scenes and materials give what the files that it writes of them give."""

import numpy as np
import pytest
import trimesh
from PIL import Image
from shapes import COLORS, WEDGE
from trimesh.transformations import rotation_matrix, translation_matrix
from trimesh.visual import TextureVisuals
from trimesh.visual.material import MultiMaterial, PBRMaterial, SimpleMaterial

from voxvk import VoxvkWarning, distance, fractions, labels, voxelize

pytestmark = pytest.mark.filterwarnings("error::voxvk.VoxvkWarning")

PIXELS = np.random.default_rng(1).integers(256, size=(4, 8, 4), dtype=np.uint8)
MIRROR = np.diag([-1.0, 1, 1, 1])


def sheet(material, **keywords):
    uv = [[0, 0], [1, 0], [1, 1], [0, 1]]
    visual = TextureVisuals(uv=uv, material=material, **keywords)
    vertices = np.column_stack([np.multiply(uv, [2, 1]), [0, 0, 0.25, 0.25]])
    return trimesh.Trimesh(vertices, [[0, 1, 2], [0, 2, 3]], visual=visual, process=False)


def painted(mesh):
    return voxelize(mesh, grid=32, mode="conservative", attributes="color")


def colors_of(mesh):
    return set(map(tuple, painted(mesh).attributes().colors.tolist()))


@pytest.fixture
def scene():
    scene = trimesh.Scene()
    scene.add_geometry(trimesh.Trimesh(*WEDGE), node_name="left", geom_name="wedge")
    scene.graph.update("arm", matrix=translation_matrix([30, 0, 0]))
    scene.graph.update("right", "arm", matrix=MIRROR, geometry="wedge")
    turned = translation_matrix([15, -19, 30]) @ rotation_matrix(0.3, [1, 2, 3])
    scene.add_geometry(trimesh.creation.box(), geom_name="box", transform=turned)
    return scene


def test_a_scene_has_its_transforms_and_instances(scene):
    for call in (voxelize, fractions, distance):
        assert np.allclose(call(scene, grid=48), call(scene.to_mesh(), grid=48), atol=1e-6)
    parts = labels(scene, parts=True, grid=50)
    assert [label.name for label in parts.labels] == ["left", "right", "box"]
    assert parts.labels[0].voxels == parts.labels[1].voxels > 0
    assert len(labels(scene, grid=8).labels) == 1
    assert len(labels([scene, trimesh.creation.box([9] * 3)], parts=True, grid=200).labels) == 4


def test_what_is_no_surface_is_skipped(scene):
    expected = voxelize(scene, grid=32)
    scene.graph.update("hidden", matrix=np.diag([0.0, 0, 0, 1]), geometry="box")
    assert voxelize(scene, grid=32) == expected
    cloud = trimesh.PointCloud([[0, 0, 0], [1, 1, 1]])
    scene.add_geometry(cloud, geom_name="cloud")
    scene.add_geometry(trimesh.load_path([[0, 0, 0], [1, 0, 0]]), geom_name="line")
    with pytest.warns(VoxvkWarning, match="'cloud', 'line'") as caught:
        assert voxelize(scene, grid=32) == expected
    assert caught[0].filename == __file__
    for empty in (trimesh.Scene(), trimesh.Scene(cloud)):
        with pytest.raises(ValueError, match="the scene has no faces"):
            voxelize(empty)
    with pytest.raises(TypeError, match="PointCloud, which has no faces"):
        voxelize(cloud)


@pytest.mark.parametrize(
    ("keywords", "is_cut"),
    [
        ({}, False),
        ({"baseColorFactor": [200, 100, 30, 255]}, False),
        ({"baseColorFactor": [200, 100, 30, 255], "baseColorTexture": None}, False),
        ({"alphaMode": "MASK"}, True),
        ({"alphaMode": "MASK", "alphaCutoff": 0.3, "baseColorFactor": [255, 255, 255, 128]}, True),
        ({"alphaMode": "MASK", "baseColorFactor": [9, 9, 9, 9], "baseColorTexture": None}, True),
        ({"alphaMode": "BLEND"}, True),
    ],
)
def test_pbr_materials(tmp_path, keywords, is_cut):
    material = PBRMaterial(**{"baseColorTexture": Image.fromarray(PIXELS), **keywords})
    other = PBRMaterial(baseColorTexture=Image.fromarray(PIXELS[::-1]), alphaMode="MASK")
    scene = trimesh.Scene({"other": sheet(other)})
    scene.add_geometry(sheet(material), geom_name="sheet", transform=MIRROR)
    scene.export(tmp_path / "a.glb")
    voxels = painted(scene)
    assert voxels == painted(tmp_path / "a.glb") == painted(trimesh.load(tmp_path / "a.glb"))
    whole = voxelize(scene, grid=32, mode="conservative")
    assert (voxels[:15].sum() < whole[:15].sum()) == is_cut


@pytest.mark.parametrize("mode", ["RGBA", "RGB", "P", "L"])
def test_simple_materials(tmp_path, mode):
    mesh = sheet(SimpleMaterial(image=Image.fromarray(PIXELS[..., :3]).convert(mode)))
    mesh.export(tmp_path / "a.obj")
    assert painted(mesh) == painted(tmp_path / "a.obj")
    assert len(colors_of(mesh)) > 20


def test_a_material_for_each_face():
    green = SimpleMaterial(image=Image.new("RGB", (2, 2), (0, 200, 0)))
    materials = MultiMaterial([SimpleMaterial(diffuse=[1, 2, 3, 255]), green])
    assert {(1, 2, 3), (0, 200, 0)} <= colors_of(sheet(materials, face_materials=[1, 0]))


def test_each_part_of_a_scene_keeps_its_kind_of_color():
    meshes = [
        trimesh.Trimesh(*WEDGE, vertex_colors=COLORS),
        trimesh.Trimesh(*WEDGE, face_colors=COLORS // 2).apply_translation([0, 4, 0]),
        trimesh.Trimesh(*WEDGE).apply_translation([0, 8, 0]),
    ]
    keywords = {"voxel_size": 0.25, "attributes": "color"}
    indices, colors, _ = voxelize(trimesh.Scene(meshes), **keywords).attributes()
    for place, mesh in enumerate(meshes[:2]):
        alone = voxelize(mesh, **keywords).attributes().colors
        assert sorted(colors[indices[:, 1] // 16 == place].tolist()) == sorted(alone.tolist())
    assert (colors[indices[:, 1] >= 32] == 200).all()
    with pytest.raises(ValueError, match="one surface"):
        voxelize(trimesh.Scene(meshes), vertex_colors=COLORS)
