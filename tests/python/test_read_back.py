"""Voxel files that other programs wrote, read by `convert`."""

import os
import subprocess
import zipfile
from pathlib import Path

import nibabel
import nrrd
import numpy as np
import pytest
import pyvista
import SimpleITK
import tifffile
from scan_cases import STEPS
from test_viewers import read_vox
from vtkmodules.vtkIOXML import vtkXMLImageDataWriter

TO_RAS = np.diag([-1, -1, 1, 1])
AFFINE = np.vstack([np.column_stack([STEPS["oblique"], (10.5, -20.25, 31)]), [0, 0, 0, 1]])
LABELS = np.random.default_rng(1).choice([0, 0, 1, 2, 9], (13, 6, 5))
TYPES = ["u1", "i1", ">u2", "<i2", "<u4", ">i4", ">u8", "<i8", ">f4", "<f8"]


@pytest.fixture
def read(voxvk, tmp_path):
    """Gives a file's content by way of .npz."""

    def run(name):
        voxvk("convert", name, "out.npz")
        with np.load(tmp_path / "out.npz") as file:
            return dict(file)

    return run


@pytest.fixture
def refusal(tmp_path):
    def run(name):
        command = [Path(os.environ["VOXVK"]).resolve(), "convert", name, "out.npz"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == 1
        return done.stderr

    return run


def assert_image(found, array=LABELS, affine=AFFINE):
    assert np.array_equal(found["voxels"], array)
    assert np.abs(found["affine"] - affine).max() < 1e-5


def write_nrrd(path, array, **header):
    place = {"space": "LPS", "space directions": AFFINE[:3, :3].T, "space origin": AFFINE[:3, 3]}
    nrrd.write(str(path), array, place | header)


@pytest.mark.parametrize("dtype", TYPES)
def test_every_type(read, tmp_path, dtype):
    array = LABELS.astype(dtype)
    header = nibabel.Nifti1Header(endianness=">" if ">" in dtype else "<")
    nibabel.Nifti1Image(array, TO_RAS @ AFFINE, header, dtype=dtype).to_filename(tmp_path / "a.nii")
    write_nrrd(tmp_path / "a.nrrd", array)
    np.savez(tmp_path / "a.npz", voxels=np.asfortranarray(array), affine=np.asfortranarray(AFFINE))
    for name in ["a.nii", "a.nrrd", "a.npz"]:
        assert_image(read(name))
    tifffile.imwrite(tmp_path / "a.tif", array.T, byteorder=header.endianness)
    assert np.array_equal(read("a.tif")["voxels"], LABELS)


@pytest.mark.parametrize("dtype", ["u1", "i2"])
def test_nifti_that_nibabel_has_scaled(read, tmp_path, dtype):
    for array in [LABELS, LABELS > 0]:
        image = nibabel.Nifti2Image(array[..., None].astype("f8"), TO_RAS @ AFFINE, dtype=dtype)
        image.to_filename(tmp_path / "a.nii.gz")
        assert nibabel.load(tmp_path / "a.nii.gz").dataobj.slope != 1
        found = read("a.nii.gz")
        assert_image(found, array)
        assert found["voxels"].dtype == (bool if array.dtype == bool else "u1")


def test_a_mask_that_kept_the_header_of_its_distances(voxvk, wedge, read, tmp_path):
    voxvk(wedge, "--grid", 12, "--field", "distance", "-o", "a.nii")
    image = nibabel.load(tmp_path / "a.nii")
    mask = image.get_fdata() < 0
    nibabel.Nifti1Image(mask.astype("f4"), None, image.header).to_filename(tmp_path / "b.nii")
    assert np.array_equal(read("b.nii")["voxels"], mask) and mask.any()


@pytest.mark.parametrize("name", ["a.nii.gz", "a.nrrd"])
def test_simpleitk(read, tmp_path, name):
    image = SimpleITK.GetImageFromArray(LABELS.T.astype("u2"))
    spacing = np.linalg.norm(AFFINE[:3, :3], axis=0)
    image.SetSpacing(spacing)
    image.SetOrigin(AFFINE[:3, 3])
    image.SetDirection((AFFINE[:3, :3] / spacing).ravel())
    SimpleITK.WriteImage(image, tmp_path / name)
    assert_image(read(name))


@pytest.mark.parametrize("encoding", ["raw", "ascii"])
def test_nrrd_in_ras(read, tmp_path, encoding):
    write_nrrd(tmp_path / "a.nrrd", LABELS / 16, encoding=encoding, space="RAS")
    found = read("a.nrrd")
    assert_image(found, LABELS / 16, TO_RAS @ AFFINE)
    assert found["field"] == "fraction"


def test_a_segmentation_with_layers(read, tmp_path, capfd):
    layers = np.stack([np.where(LABELS == 9, 0, LABELS), LABELS >= 2]).astype("u1")
    header = {"space directions": np.vstack([[np.nan] * 3, AFFINE[:3, :3].T])}
    for index, (name, layer, value) in enumerate([("liver", 0, 1), ("gone", 0, 2), ("cyst", 1, 1)]):
        keys = {"Name": name, "Layer": layer, "LabelValue": value}
        header |= {f"Segment{index}_{key}": text for key, text in keys.items()}
    write_nrrd(tmp_path / "a.seg.nrrd", layers, **header)
    found = read("a.seg.nrrd")
    assert_image(found, np.where(LABELS >= 2, 3, LABELS))
    assert list(found["label_names"]) == ["liver", "gone", "cyst"]
    assert "segments overlap" in capfd.readouterr().err


def test_scans_get_a_clear_word(read, refusal, tmp_path, capfd):
    noise = np.random.default_rng(2).integers(0, 2000, (12, 11, 10)).astype("i2")
    write_nrrd(tmp_path / "ct.nrrd", noise - 1000)
    assert "as in a scan" in refusal("ct.nrrd")
    write_nrrd(tmp_path / "mr.nrrd", noise)
    read("mr.nrrd")
    assert "looks like a scan" in capfd.readouterr().err


def test_numpy_under_any_name(read, refusal, tmp_path):
    np.savez_compressed(tmp_path / "a.npz", LABELS > 0, note=np.array(["a"]), field=np.arange(3))
    found = read("a.npz")
    assert np.array_equal(found["voxels"], LABELS > 0) and found["voxels"].dtype == bool
    np.savez(tmp_path / "a.npz", share=(LABELS / 16).astype("f2"), origin=[1, 2, 3], voxel_size=2)
    found = read("a.npz")
    assert np.array_equal(found["voxels"], LABELS / 16)
    assert (list(found["origin"]), found["voxel_size"]) == ([1, 2, 3], 2)
    np.savez(tmp_path / "a.npz", image=LABELS, mask=LABELS)
    assert "name one `voxels`" in refusal("a.npz")


def test_npz_members_have_a_date(export):
    with zipfile.ZipFile(export("a.npz")[0]) as file:
        assert {member.date_time for member in file.infolist()} == {(1980, 1, 1, 0, 0, 0)}


@pytest.mark.parametrize(
    "settings",
    [
        ["SetDataModeToAscii"],
        ["SetDataModeToBinary", "SetHeaderTypeToUInt64"],
        ["SetDataModeToBinary", "SetCompressorTypeToNone", "SetByteOrderToBigEndian"],
        ["SetDataModeToAppended", "SetCompressorTypeToLZ4"],
        ["SetDataModeToAppended", "EncodeAppendedDataOff", "SetCompressorTypeToNone"],
    ],
)
def test_vtk(read, tmp_path, settings):
    image = pyvista.ImageData(dimensions=LABELS.shape, spacing=(1, 2, 3), origin=(4, 5, 6))
    image.point_data["parts"] = LABELS.ravel("F").astype("i2")
    image.point_data["other"] = np.arange(LABELS.size)
    image.field_data["label_names"] = ["liver", "cyst"]
    writer = vtkXMLImageDataWriter()
    writer.SetInputData(image)
    writer.SetFileName(str(tmp_path / "a.vti"))
    writer.SetBlockSize(256)
    for setting in settings:
        getattr(writer, setting)()
    writer.Write()
    found = read("a.vti")
    assert_image(found, affine=[[1, 0, 0, 4], [0, 2, 0, 5], [0, 0, 3, 6], [0, 0, 0, 1]])
    names = ["1", "2"] if "SetDataModeToAppended" in settings else ["liver", "cyst"]
    assert list(found["label_names"][:2]) == names


def test_tiff(read, refusal, tmp_path):
    path, array = tmp_path / "a.tif", LABELS.T.astype("u1")
    for pages, more in [
        (array > 0, {}),
        (array, {"photometric": "miniswhite"}),
        (array, {"bigtiff": True, "tile": (16, 16), "compression": "zlib", "predictor": True}),
    ]:
        tifffile.imwrite(path, pages, **more)
        assert np.array_equal(read("a.tif")["voxels"], pages.T)
    SimpleITK.WriteImage(SimpleITK.GetImageFromArray(array), path, True, compressor="LZW")
    assert np.array_equal(read("a.tif")["voxels"], LABELS)
    notes = {"spacing": 3, "axes": "ZYX"}
    tifffile.imwrite(path, array, imagej=True, resolution=(2, 4), metadata=notes)
    assert list(read("a.tif")["voxel_size"]) == [0.5, 0.25, 3]
    tifffile.imwrite(path, array[..., :3], photometric="rgb")
    assert "grey pages" in refusal("a.tif")
    tifffile.imwrite(path, array, colormap=np.zeros((3, 256), "u2"))
    assert "colour table" in refusal("a.tif")


def test_vox_from_goxel(export, read, tmp_path):
    path, _ = export("a.vox", "--mode", "thin", "--attributes", "color", grid="31,17,9")
    subprocess.run(["xvfb-run", "-a", "goxel", path, "-e", tmp_path / "b.vox"], check=True)
    points, colors = read_vox(tmp_path / "b.vox")
    points = points[:, [0, 2, 1]] * [1, 1, -1]
    found = read("b.vox")
    ours = np.column_stack([found["indices"] - found["indices"].min(axis=0), found["colors"]])
    theirs = np.column_stack([points - points.min(axis=0), colors])
    assert np.array_equal(np.unique(ours, axis=0), np.unique(theirs, axis=0))
