"""`--like` takes the grid of the headers that other programs write."""

import os
import subprocess

import nibabel
import nrrd
import numpy as np
import pytest
import pyvista
import SimpleITK as sitk

DIMS = (9, 7, 5)
SPACING = np.array([0.7, 1.1, 3.0])
CENTRE = np.array([8.0, -23.0, 35.0])
# Columns are axes: oblique about all three, and mirrored.
AXES = np.linalg.qr([[3.0, 1.0, 0.5], [-1.0, 2.0, 0.7], [0.4, -0.9, 2.0]])[0]
AXES[:, 2] *= -np.linalg.det(AXES)
AFFINE = np.vstack([np.column_stack([AXES * SPACING, CENTRE]), [0, 0, 0, 1]])
OTHER_SPACE = np.diag([-1.0, -1.0, 1.0, 1.0])


@pytest.fixture
def assert_like(voxvk, wedge):
    """Checks the dims, and the affine from an index to a centre in the mesh's space."""

    def run(path, affine, dims=DIMS, space=None):
        report = voxvk(wedge, "--like", path, *(["--mesh-space", space] if space else []))
        steps = np.array(report["axes"]).T * report["spacing"]
        centre = report["origin"] + steps.sum(axis=1) / 2
        assert tuple(report["dims"]) == tuple(dims)
        np.testing.assert_allclose(np.column_stack([steps, centre]), affine[:3], 1e-6, 1e-5)
        return report

    return run


def messages(*arguments):
    done = subprocess.run([os.environ["VOXVK"], *arguments], capture_output=True, text=True)
    return done.stderr


def by_itk(path):
    """The affine to LPS and the dims, of the first three axes as ITK reads them."""
    image = sitk.ReadImage(path)
    rank = image.GetDimension()
    kept = min(rank, 3)
    affine = np.eye(4)
    steps = np.reshape(image.GetDirection(), (rank, rank)) * image.GetSpacing()
    affine[:kept, :kept] = steps[:kept, :kept]
    affine[:kept, 3] = image.GetOrigin()[:kept]
    return affine, (*image.GetSize(), 1)[:3]


@pytest.mark.parametrize("kind", [nibabel.Nifti1Image, nibabel.Nifti2Image])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("codes", [(2, 0), (0, 1), (1, 1)])
def test_nifti_by_nibabel(assert_like, tmp_path, kind, order, codes):
    image = kind(np.zeros(DIMS, "u1"), None, kind.header_class(endianness=order))
    image.set_sform(AFFINE, codes[0])
    image.set_qform(AFFINE, codes[1])
    nibabel.save(image, tmp_path / "a.nii.gz")
    assert assert_like("a.nii.gz", AFFINE, space="ras")["mesh_space"] == "ras"
    assert assert_like("a.nii.gz", OTHER_SPACE @ AFFINE)["mesh_space"] == "lps"


@pytest.mark.parametrize("shape", [DIMS[:2], (*DIMS, 4), (*DIMS, 1, 3)])
def test_a_nifti_pair_of_any_rank_needs_no_data(assert_like, tmp_path, shape):
    nibabel.save(nibabel.Nifti1Pair(np.zeros(shape, "u1"), AFFINE), tmp_path / "a.hdr")
    (tmp_path / "a.img").unlink()
    assert_like("a.hdr", AFFINE, (*shape, 1)[:3], "ras")


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (lambda image: image.header.set_xyzt_units("meter"), "in metres"),
        (lambda image: image.header.set_xyzt_units("micron", "sec"), "in micrometres"),
        (lambda image: image.set_qform(OTHER_SPACE @ AFFINE, 1), "disagree"),
        (lambda image: (image.set_sform(None, 0), image.set_qform(None, 0)), "neither"),
        (lambda image: image.set_qform(AFFINE, 1), None),
    ],
)
def test_a_doubtful_nifti_is_placed_as_by_itk(assert_like, wedge, tmp_path, change, warning):
    image, path = nibabel.Nifti1Image(np.zeros(DIMS, "u1"), AFFINE), tmp_path / "a.nii"
    image.set_sform(AFFINE, 1)
    change(image)
    nibabel.save(image, path)
    assert_like(path, *by_itk(path))
    said = messages(wedge, "--like", path)
    assert warning in said if warning else "NIfTI" not in said


@pytest.mark.parametrize("suffix", ["nii", "nii.gz", "hdr", "nrrd", "nhdr", "mha", "mhd"])
@pytest.mark.parametrize("kind", ["scalar", "vector", "slice", "series"])
def test_images_by_simpleitk(assert_like, tmp_path, suffix, kind):
    image = sitk.Image(DIMS, sitk.sitkVectorFloat32 if kind == "vector" else sitk.sitkUInt8)
    image.SetSpacing(SPACING)
    image.SetOrigin(CENTRE)
    image.SetDirection(AXES.ravel())
    if kind == "slice":
        image = image[:, :, 0]
        image.SetDirection([0.6, -0.8, 0.8, 0.6])
    elif kind == "series":
        image = sitk.JoinSeries([image, image])
    path = tmp_path / f"a.{suffix}"
    sitk.WriteImage(image, path, useCompression=True)
    affine, dims = by_itk(path)
    if kind != "slice":
        np.testing.assert_allclose(affine, AFFINE, atol=1e-5)
    for data in set(tmp_path.glob("a.*")) - {path}:
        data.unlink()
    assert_like(path, affine, dims)


@pytest.mark.parametrize(
    ("space", "signs"),
    [
        ("RAS", [-1, -1]),
        ("left-anterior-superior", [1, -1]),
        ("LPS", [1, 1]),
        ("scanner-xyz", [1, 1]),
    ],
)
@pytest.mark.parametrize("list_axis", [0, 2, 3])
def test_segmentations_by_pynrrd(assert_like, tmp_path, space, signs, list_axis):
    header = {
        "space": space,
        "space directions": np.insert((AXES * SPACING).T, list_axis, np.nan, axis=0),
        "space origin": CENTRE,
        "kinds": ["list" if axis == list_axis else "domain" for axis in range(4)],
        "Segment0_Name": "left: lung",
    }
    path = tmp_path / "a.seg.nrrd"
    nrrd.write(str(path), np.zeros(np.insert(DIMS, list_axis, 2), "u1"), header)
    assert_like(path, np.diag([*signs, 1, 1]) @ AFFINE)
    assert_like(path, *by_itk(path))


def test_an_old_nrrd_is_placed_as_by_itk(assert_like, tmp_path):
    header = {"spacings": SPACING, "axis mins": CENTRE, "centerings": ["node", "cell", "???"]}
    path = tmp_path / "a.nrrd"
    nrrd.write(str(path), np.zeros(DIMS, "u1"), header)
    assert_like(path, *by_itk(path))


@pytest.mark.parametrize("data", ["point_data", "cell_data"])
@pytest.mark.parametrize("binary", [True, False])
def test_vti_by_pyvista(assert_like, tmp_path, data, binary):
    image = pyvista.ImageData(
        dimensions=DIMS, spacing=SPACING, origin=CENTRE, direction_matrix=AXES, offset=(2, -3, 0)
    )
    is_cells = data == "cell_data"
    centres = np.array(image.cell_centers().points if is_cells else image.points)
    getattr(image, data)["values"] = np.zeros(len(centres))
    image.field_data["time"] = [1.0]
    image.save(tmp_path / "a.vti", binary=binary)
    affine = AFFINE.copy()
    affine[:3, 3] = centres[0]
    assert_like("a.vti", affine, np.subtract(DIMS, is_cells))


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_npz_by_numpy(assert_like, tmp_path, save):
    voxels, path = np.zeros(DIMS, bool), tmp_path / "a.npz"
    for affine in [AFFINE, np.asfortranarray(AFFINE), AFFINE.astype(">f4")]:
        save(path, voxels=voxels, affine=affine, origin=[0, 0, 0], voxel_size=1)
        assert_like(path, AFFINE)
    for size in [2, SPACING]:
        save(path, voxels=voxels, origin=[9, -21, 29], voxel_size=size)
        affine = np.diag([*np.broadcast_to(size, 3), 1.0])
        affine[:3, 3] = np.add([9, -21, 29], np.divide(size, 2))
        assert_like(path, affine)


@pytest.mark.parametrize(("name", "advice"), [("a.dcm", "dcm2niix"), ("a.tif", "TIFF")])
def test_an_image_without_a_grid_is_refused_by_name(wedge, tmp_path, name, advice):
    sitk.WriteImage(sitk.Image(DIMS, sitk.sitkUInt8), tmp_path / name)
    said = messages(wedge, "--like", tmp_path / name)
    assert name in said and advice in said
