"""Masks, labels and fractions on stretched, oblique and mirrored grids, read by other programs."""

import json
import os
import struct
import subprocess
import zlib
from pathlib import Path

import nibabel
import nrrd
import numpy as np
import pytest
import pyvista
import SimpleITK
import slicerio
import tifffile
import trimesh
from PIL import Image
from scan_cases import DIMS, KINDS, NAMES, STEPS, STRETCH, Case, affine_of
from test_viewers import read_vox
from test_volumes import read_bt

TO_RAS = np.diag([-1, -1, 1, 1])
each_kind = pytest.mark.parametrize("kind", KINDS)


@pytest.fixture
def make(voxvk, tmp_path):
    return lambda kind, steps="oblique", **more: Case(voxvk, tmp_path, kind, steps, **more)


@each_kind
@pytest.mark.parametrize("name", ["a.nii", "A.NII.GZ"])
def test_nifti(make, kind, name, capfd):
    case = make(kind)
    path = case.write(name).rename(case.folder / name.lower())
    assert "cannot keep" not in capfd.readouterr().err
    image = nibabel.load(path)
    case.assert_array(np.asarray(image.dataobj))
    for affine, code in [image.get_sform(coded=True), image.get_qform(coded=True)]:
        case.assert_affine(TO_RAS @ affine, 1e-5)
        assert code == 1
    assert (type(image), image.header.get_xyzt_units()[0]) == (nibabel.Nifti1Image, "mm")
    assert image.header.get_intent()[0] == ("label" if case.has_labels else "none")
    found = [json.loads(extension.get_content()) for extension in image.header.extensions]
    notes = {"mask": [], "fraction": [{"field": "fraction"}]}
    assert found == notes.get(kind, [{"label_names": case.names}])
    case.assert_itk(path, 1e-5)


@pytest.mark.parametrize("steps", STEPS)
def test_nifti_has_a_qform_unless_it_is_sheared(make, steps):
    case = make("mask", steps)
    image = nibabel.load(case.write("a.nii"))
    case.assert_affine(TO_RAS @ image.get_sform(), 1e-5)
    assert image.header["qform_code"] == (steps != "sheared")
    if steps != "sheared":
        case.assert_affine(TO_RAS @ image.get_qform(), 1e-5)


@pytest.mark.parametrize("more", [{"dims": (32768, 3, 2)}, {"first": (5e6 + 0.2, 0, 0)}])
def test_nifti_2_takes_what_nifti_1_cannot(make, more, capfd):
    case = make("few", **more)
    image = nibabel.load(case.write("a.nii.gz", "-o", "a.npy"))
    assert "NIfTI-2" in capfd.readouterr().err
    assert (type(image), image.header.get_xyzt_units()[0]) == (nibabel.Nifti2Image, "mm")
    assert np.array_equal(image.dataobj, np.load(case.folder / "a.npy"))
    assert image.header.get_intent()[0] == "label" and len(image.header.extensions) == 1
    for affine, code in [image.get_sform(coded=True), image.get_qform(coded=True)]:
        case.assert_affine(TO_RAS @ affine, 1e-8)
        assert code == 1


@each_kind
def test_nrrd(make, kind):
    case = make(kind)
    path = case.write("a.nrrd")
    array, header = nrrd.read(str(path))
    case.assert_array(array)
    case.assert_names(header.get("label_names"))
    image = case.assert_itk(path, 1e-9)
    case.assert_names(image.GetMetaData("label_names") if case.has_labels else None)


def test_a_mesh_in_ras_keeps_its_place_in_the_body(voxvk, wedge, tmp_path):
    voxvk(wedge, "--voxel-size", 0.5, "--mesh-space", "ras", "-o", "a.nii", "-o", "a.nrrd")
    assert nibabel.load(tmp_path / "a.nii").affine[:3, 3].tolist() == [10.25, -19.75, 30.25]
    assert SimpleITK.ReadImage(tmp_path / "a.nrrd").GetOrigin() == (-10.25, 19.75, 30.25)


def test_a_header_that_says_ras_leaves_a_plain_nrrd_as_it_is(voxvk, wedge, tmp_path, capfd):
    wedge.write_text("# SPACE=RAS\n" + wedge.read_text())
    voxvk(wedge, "--voxel-size", 0.5, "-o", "a.nrrd", "-o", "a.seg.nrrd")
    assert "--mesh-space ras" in capfd.readouterr().err
    assert SimpleITK.ReadImage(tmp_path / "a.nrrd").GetOrigin() == (10.25, -19.75, 30.25)
    assert SimpleITK.ReadImage(tmp_path / "a.seg.nrrd").GetOrigin() == (-10.25, 19.75, 30.25)


@pytest.mark.parametrize("kind", ["mask", "few", "many"])
def test_segmentation(make, kind):
    case = make(kind)
    path = case.write("a.seg.nrrd")
    image, file = case.assert_itk(path, 1e-9), slicerio.read_segmentation(str(path))
    case.assert_array(file["voxels"])
    case.assert_affine(file["ijkToLPS"])
    segments = sorted(file["segments"], key=lambda segment: segment["labelValue"])
    assert [segment["labelValue"] for segment in segments] == [*range(1, case.array.max() + 1)]
    for segment in segments:
        own = np.argwhere(case.array == segment["labelValue"])
        assert segment["extent"] == np.column_stack([own.min(0), own.max(0)]).ravel().tolist()
    assert np.allclose(segments[0]["color"], np.array([70, 130, 200]) / 255, atol=1e-5)
    names = [image.GetMetaData(f"Segment{index}_Name") for index in range(len(segments))]
    assert names == (case.names if case.has_labels else ["Segment_1"])


@each_kind
@pytest.mark.parametrize("steps", ["oblique", "sheared"])
def test_vti(make, kind, steps):
    case = make(kind, steps)
    image = pyvista.read(case.write("a.vti"))
    assert image.active_scalars_name == ("label" if case.has_labels else kind)
    case.assert_array(np.asarray(image.active_scalars).reshape(DIMS, order="F"))
    centres = np.asarray(image.cell_centers().points).reshape((*DIMS, 3), order="F")
    case.assert_affine(affine_of(centres.__getitem__), 1e-5)
    if case.has_labels:
        assert names_in_vti(image) == case.names


def names_in_vti(image):
    names = image.GetFieldData().GetAbstractArray("label_names")
    return [names.GetValue(index) for index in range(names.GetNumberOfValues())]


@each_kind
@pytest.mark.parametrize("steps", ["stretched", "oblique"])
def test_tiff(make, kind, steps, capfd):
    case = make(kind, steps)
    path = case.write("a.tiff")
    assert ("no origin or directions" in capfd.readouterr().err) == (steps == "oblique")
    with tifffile.TiffFile(path) as file:
        case.assert_array(file.asarray().T)
        facts, (across, down) = file.imagej_metadata, file.pages[0].resolution
        assert (file.series[0].axes, file.is_bigtiff) == ("ZYX", False)
    spacing = np.array([1 / across, 1 / down, facts["spacing"]])
    assert np.allclose(spacing, STRETCH.diagonal())
    case.assert_names(facts.get("label_names"))
    if steps == "stretched":
        origin = np.array([facts[f"{axis}origin"] for axis in "xyz"])
        assert np.allclose((0.5 - origin) * spacing, case.affine[:3, 3])
    case.assert_array(SimpleITK.GetArrayFromImage(SimpleITK.ReadImage(path)).T)


@each_kind
def test_png_stack(make, kind, capfd):
    case = make(kind)
    case.write("z###.png")
    assert "a PNG stack cannot keep voxels of 0.7 × 0.9 × 2.5 on" in capfd.readouterr().err
    slices = [Image.open(case.folder / f"z{z:03}.png") for z in range(DIMS[2])]
    array = np.stack(slices).T
    assert array.dtype == ("u1" if kind in ("mask", "few") else "u2")
    case.assert_array(array / {"mask": 255, "fraction": 65535}.get(kind, 1), float)
    case.assert_names(slices[0].info.get("label_names"))


def test_a_stack_needs_few_descriptors_and_warns_of_older_slices(voxvk, wedge, tmp_path, capfd):
    limited = ["sh", "-c", 'ulimit -n 64 && exec "$@"', "-", Path(os.environ["VOXVK"]).resolve()]
    arguments = [wedge, "--device", "cpu", "--grid", "4,4,700", "-o", "%d.png"]
    subprocess.run(limited + arguments, cwd=tmp_path, check=True)
    assert len(list(tmp_path.glob("*.png"))) == 700 and "longer" not in capfd.readouterr().err
    voxvk(wedge, "--grid", "4,4,9", "-o", "%d.png")
    assert "9.png and any later slices are left" in capfd.readouterr().err


@pytest.mark.parametrize("dims", ["300,250,230", "3001,2903,3"])
@pytest.mark.parametrize("field", [[], ["--field", "fraction"]])
def test_arrays_of_many_pieces(voxvk, wedge, tmp_path, dims, field):
    names = ["a.npy", "a.vti", "a.tif", "a.nii.gz", "%d.png"]
    voxvk(wedge, "--grid", dims, "--stretch", *field, *(f"--output={name}" for name in names))
    array = np.load(tmp_path / "a.npy").T
    assert np.array_equal(pyvista.read(tmp_path / "a.vti").active_scalars, array.ravel())
    assert np.array_equal(tifffile.imread(tmp_path / "a.tif"), array)
    assert np.array_equal(np.asarray(nibabel.load(tmp_path / "a.nii.gz").dataobj).T, array)
    levels = np.asarray(Image.open(tmp_path / "1.png"))
    assert np.array_equal(levels > 0, array[1] > 0)
    assert np.abs(levels / np.iinfo(levels.dtype).max - array[1]).max() < 2e-5


@each_kind
def test_numpy(make, kind, capfd):
    case = make(kind)
    file, dtype = np.load(case.write("a.npz", "-o", "a.npy")), bool if kind == "mask" else None
    assert capfd.readouterr().err.count("cannot keep") == 1
    case.assert_array(np.load(case.folder / "a.npy"), dtype)
    case.assert_array(file["voxels"], dtype)
    case.assert_affine(file["affine"])
    assert np.allclose(file["voxel_size"], STRETCH.diagonal())
    assert np.allclose(file["origin"], (case.affine @ [-0.5, -0.5, -0.5, 1])[:3])
    assert list(file.get("label_names", [])) == case.names * case.has_labels


# Only Debian's own interpreter has pyopenvdb.
READ_VDB = """
import json, sys, numpy, pyopenvdb
(grid,), _ = pyopenvdb.readAll(sys.argv[1])
dense = numpy.zeros(json.loads(sys.argv[2]), "f4")
grid.copyToArray(dense)
numpy.save(sys.argv[1] + ".npy", dense)
indices = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]
print(json.dumps({
    "active": grid.activeVoxelCount(), "in_leaves": grid.activeLeafVoxelCount(), "name": grid.name,
    "points": [(index, grid.transform.indexToWorld(index)) for index in indices],
    "names": grid.metadata.get("label_names"),
    "probes": [grid.getConstAccessor().getValue(tuple(at)) for at in json.loads(sys.argv[3])],
}))
"""


def read_vdb(path, shape, probes=()):
    command = ["/usr/bin/python3", "-c", READ_VDB, path, json.dumps(shape), json.dumps(probes)]
    return json.loads(subprocess.check_output(command)), np.load(f"{path}.npy")


@each_kind
@pytest.mark.parametrize("steps", ["stretched", "oblique", "sheared"])
def test_vdb(make, kind, steps):
    case = make(kind, steps)
    facts, array = read_vdb(case.write("a.vdb"), DIMS)
    case.assert_array(array, "f4")
    case.assert_affine(affine_of({tuple(index): at for index, at in facts["points"]}.get))
    case.assert_names(facts["names"])
    assert facts["name"] == ("label" if case.has_labels else "density")
    assert facts["in_leaves"] < facts["active"] == np.count_nonzero(array)


def test_control_characters_in_names_break_no_header(make, voxvk, tmp_path):
    # Mesh readers drop them, but an .svo or a caller may bring them.
    case, name = make("few"), "a\n\nb\0c\rd\t:e"
    content = case.write("a.svo").read_bytes()[:-4].replace(NAMES[2].encode(), name.encode())
    (tmp_path / "a.svo").write_bytes(content + struct.pack("<I", zlib.crc32(content)))
    case.names = [*NAMES[:2], name]
    for output in ["a.seg.nrrd", "a.nii", "a.vti", "a.tif", "a.vdb", "a.npz", "%d.png"]:
        voxvk("convert", "a.svo", output)

    image = case.assert_itk(tmp_path / "a.seg.nrrd", 1e-9)
    assert image.GetMetaData("Segment2_Name") == "a\n\nb c d :e"
    case.assert_names(image.GetMetaData("label_names"))
    case.assert_names(nrrd.read_header(str(tmp_path / "a.seg.nrrd"))["label_names"])
    (extension,) = nibabel.load(tmp_path / "a.nii").header.extensions
    assert json.loads(extension.get_content())["label_names"] == case.names
    assert names_in_vti(pyvista.read(tmp_path / "a.vti"))[2] == name.replace("\0", "\ufffd")
    with tifffile.TiffFile(tmp_path / "a.tif") as file:
        case.assert_names(file.imagej_metadata["label_names"])
    case.assert_names(read_vdb(tmp_path / "a.vdb", DIMS)[0]["names"])
    assert np.load(tmp_path / "a.npz")["label_names"].tolist() == case.names
    case.assert_names(Image.open(tmp_path / "0.png").info["label_names"])


def test_vdb_keeps_labels_as_tiles_of_every_size(voxvk, tmp_path):
    boxes = [[(x, 0, 0), (x + 4096, 4096, 4096)] for x in (0, 4096)] + [
        [(4096, 0, 0), (4235, 9, 9)]
    ]
    for part, bounds in enumerate(boxes):
        trimesh.creation.box(bounds=bounds).export(tmp_path / f"{part}.stl")
    voxvk("--field", "label", "0.stl", "1.stl", "2.stl", "--voxel-size", 1, "-o", "a.vdb")
    probes = [(4095, 9, 9), (4234, 8, 8), (4235, 8, 8), (4100, 3, 3), (8191, 999, 999)]
    facts, _ = read_vdb(tmp_path / "a.vdb", (1, 1, 1), probes)
    assert (facts["active"], facts["probes"]) == (2 * 4096**3, [1, 3, 2, 3, 2])
    assert facts["in_leaves"] < 100 * 512


@each_kind
def test_ply(make, kind):
    case = make(kind)
    cloud = trimesh.load(case.write("a.ply"))
    indices, rows = case.indices_of(cloud.vertices), cloud.metadata["_ply_raw"]["vertex"]["data"]
    assert np.abs(indices - indices.round()).max() < 1e-9
    array = np.zeros_like(case.array)
    values = 1 if kind == "mask" else rows["label" if case.has_labels else kind]
    array[tuple(indices.round().astype(int).T)] = values
    case.assert_array(array)
    if case.has_labels:
        assert (cloud.colors[values == 2, :3] == [240, 150, 50]).all()


@pytest.mark.parametrize("name", ["a.glb", "a.obj"])
@pytest.mark.parametrize("steps", ["stretched", "flipped", "oblique", "sheared"])
def test_faces_are_in_place_and_face_outward(make, name, steps):
    case = make("few", steps)
    path, indices = case.write(name), np.argwhere(case.array)
    mesh = trimesh.load(path, force="mesh", process=False)
    assert mesh.volume == pytest.approx(len(indices) * abs(np.linalg.det(case.affine)), rel=1e-5)
    assert np.allclose(case.indices_of([mesh.center_mass]), indices.mean(axis=0), atol=1e-3)
    (part,) = trimesh.load_scene(path, process=False).geometry.values()
    visual = part.visual
    colors = visual.vertex_colors if name == "a.obj" else visual.vertex_attributes["color"]
    assert len(np.unique(colors, axis=0)) == 3


@pytest.mark.parametrize("kind", ["few", "many"])
def test_vox_shows_labels_as_colours(make, kind, capfd):
    case = make(kind)
    points, colors = read_vox(case.write("a.vox", "--up", "z", "-o", "a.ply"))
    warnings = capfd.readouterr().err
    assert "on mirrored axes" in warnings and ("share one" in warnings) == (kind == "many")
    cloud = trimesh.load(case.folder / "a.ply")
    indices = case.indices_of(cloud.vertices).round()
    ours, theirs = np.lexsort(indices.T), np.lexsort(points.T)
    assert np.array_equal(points[theirs] - points.min(axis=0), indices[ours])
    assert np.abs(colors[theirs] - cloud.colors[ours, :3]).max() <= (0 if kind == "few" else 12)


@pytest.mark.parametrize("name", ["a.binvox", "a.octree", "a.bt", "a.vox", "a.glb", "a.obj"])
def test_a_format_that_drops_a_field_says_so(make, name, capfd):
    make("fraction", "plain").write(name)
    warnings = capfd.readouterr().err
    assert f"{name[1:]} cannot keep the field fraction" in warnings and "axes" not in warnings


def read_free(path):
    """The centre of every free voxel, from OctoMap's own conversion to its plain format."""
    head, data = path.with_suffix(".bt.ot").read_bytes().split(b"\ndata\n", 1)
    size, nodes = float(head.split(b"\nres ")[1]), struct.iter_unpack("<fB", data)

    def walk(corner, side):
        odds, children = next(nodes)
        if not children and odds < 0:
            yield np.argwhere(np.ones([side] * 3)) + corner
        for slot in (slot for slot in range(8) if children >> slot & 1):
            step = [c + (slot >> axis & 1) * side // 2 for axis, c in enumerate(corner)]
            yield from walk(step, side // 2)

    return (np.vstack([np.empty((0, 3)), *walk([-32768] * 3, 65536)]) + 0.5) * size, size


@pytest.mark.parametrize("first", [(0.25, 0.25, 0.25), (10.75, -3.25, -0.75)])
def test_bt_marks_the_rest_of_the_grid_as_free(make, first):
    case = make("mask", "plain", first=first, dims=(137, 70, 19))
    path = case.write("a.bt", "--mark-free")
    for centres, value in [(read_bt(path)[0], 1), (read_free(path)[0], 0)]:
        indices = case.indices_of(centres).round()
        assert np.array_equal(
            indices[np.lexsort(indices.T[::-1])], np.argwhere(case.array == value)
        )
    read_bt(case.write("a.bt"))
    assert len(read_free(path)[0]) == 0


@pytest.mark.parametrize("steps", ["stretched", "oblique", "sheared"])
def test_bt_of_other_voxels_never_frees_or_misses_an_obstacle(make, steps, capfd):
    case, random = make("mask", steps), np.random.default_rng(1)
    path = case.write("a.bt", "--mark-free")
    assert "cubes of its own" in capfd.readouterr().err
    occupied, (free, size) = read_bt(path)[0], read_free(path)
    assert size == pytest.approx(0.7)

    inside = np.repeat(np.argwhere(case.array), 8, axis=0)
    points = inside + random.uniform(-0.499, 0.499, inside.shape)
    met = np.floor(trimesh.transform_points(points, case.affine) / size)
    assert {*map(tuple, met)} <= {*map(tuple, np.floor(occupied / size))}
    points = np.repeat(free, 8, axis=0) + size * random.uniform(-0.499, 0.499, (8 * len(free), 3))
    indices = case.indices_of(points).round().astype(int)
    assert indices.min() >= 0 and not case.array[tuple(indices.T)].any()

    cubes_per_voxel = abs(np.linalg.det(case.affine)) / size**3
    assert len(occupied) < 1.35 * case.array.sum() * cubes_per_voxel
    assert len(free) > 0.7 * (case.array == 0).sum() * cubes_per_voxel
