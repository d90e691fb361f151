"""Labels, fractions and other people's grids."""

import pickle

import nibabel
import numpy as np
import pytest
import SimpleITK
import trimesh

import voxvk
import voxvk.dask

AFFINE = np.array([[-0.6, 0.2, 0.5, 14], [0.2, 0.6, -0.9, -5], [0, 0.3, 2, -9], [0, 0, 0, 1]])
SHAPE = (50, 40, 12)


def box(low, high):
    return trimesh.creation.box(bounds=[low, high])


def test_labels_take_a_list_a_dict_or_one_mesh(tmp_path):
    base, top = box((0, 0, 0), (4, 2, 1)), box((0, 0, 1), (1, 1, 2))
    base.export(tmp_path / "base.stl")
    voxels = voxvk.labels([tmp_path / "base.stl", (top.vertices, top.faces)], voxel_size=1)
    expected = np.zeros((4, 2, 2), np.uint8)
    expected[:, :, 0], expected[0, 0, 1] = 1, 2
    assert voxels.to_numpy().dtype == np.uint8 and (np.asarray(voxels) == expected).all()
    assert [label[:3] for label in voxels.labels] == [(1, "base", 8), (2, "label 2", 1)]
    assert voxels == voxvk.labels({"base": base, "label 2": top}, voxel_size=1)
    assert voxels == pickle.loads(pickle.dumps(voxels))
    assert voxvk.labels((top.vertices, top.faces), grid=2).count == 8
    with pytest.raises(ValueError, match="1 names for 2 labels"):
        voxvk.labels([base, top], names=["one"])
    with pytest.raises(ValueError, match="no mesh"):
        voxvk.labels([])


def test_many_labels_are_uint16_also_in_dask():
    voxels = voxvk.labels([box((x, 0, 0), (x + 1, 1, 1)) for x in range(300)], voxel_size=1)
    array = voxvk.dask.to_array(voxels, chunks=64).compute()
    assert array.dtype == np.uint16 and (array.ravel() == np.arange(1, 301)).all()


def test_the_objects_of_a_file_are_its_parts(tmp_path):
    parts = {"left": box((0, 0, 0), (1, 1, 1)), "right": box((1, 0, 0), (3, 1, 1))}
    trimesh.Scene(parts).export(tmp_path / "two.glb")
    voxels = voxvk.labels(tmp_path / "two.glb", parts=True, voxel_size=1)
    assert {label.name: label.voxels for label in voxels.labels} == {"left": 1, "right": 2}


def test_fractions_are_float32_and_add_up():
    voxels = voxvk.fractions(box((0, 0, 0), (1.5, 1, 0.5)), voxel_size=(1, 1, 2))
    assert (voxels.field, voxels.voxel_size, voxels.volume) == ("fraction", (1, 1, 2), 0.75)
    assert voxels.to_numpy().dtype == np.float32
    assert voxels.to_numpy().tolist() == [[[0.25]], [[0.125]]]


def test_like_takes_images_paths_and_results(tmp_path):
    image = nibabel.Nifti1Image(np.zeros(SHAPE, np.int16), AFFINE)
    low, high = np.array([-3.03, 1.01, 2.02]), np.array([9.04, 12.03, 11.01])
    voxels = voxvk.voxelize(box(low, high), like=image, mesh_space="ras")
    centres = nibabel.affines.apply_affine(AFFINE, np.moveaxis(np.indices(SHAPE), 0, -1))
    inside = ((centres > low) & (centres < high)).all(axis=-1)
    assert inside.sum() > 1000 and (voxels.to_numpy() == inside).all()
    assert np.allclose(voxels.affine, AFFINE) and voxels.mesh_space == "ras"

    flip = np.array([-1, -1, 1])
    in_lps = box(*np.sort([low * flip, high * flip], axis=0))
    itk, steps = SimpleITK.Image(SHAPE, SimpleITK.sitkUInt8), flip[:, None] * AFFINE[:3, :3]
    itk.SetSpacing(np.linalg.norm(steps, axis=0).tolist())
    itk.SetDirection((steps / itk.GetSpacing()).ravel().tolist())
    itk.SetOrigin((flip * AFFINE[:3, 3]).tolist())
    nibabel.save(image, tmp_path / "scan.nii.gz")
    for like in (image, itk, tmp_path / "scan.nii.gz", voxels):
        assert (voxvk.voxelize(in_lps, like=like).to_numpy() == inside).all()


def test_wrong_placements_are_refused():
    cube = box((0, 0, 0), (1, 1, 1))
    for options, error, text in [
        ({"like": np.zeros((2, 2, 2))}, TypeError, "nibabel or SimpleITK"),
        ({"like": "a.nii", "grid": 4}, ValueError, "exclude each other"),
        ({"like": "missing.nii"}, FileNotFoundError, "missing.nii"),
        ({"voxel_size": (1, 2)}, ValueError, "one number or three"),
        ({"mesh_space": "las"}, ValueError, "lps or ras"),
    ]:
        with pytest.raises(error, match=text):
            voxvk.voxelize(cube, **options)
    with pytest.warns(voxvk.VoxvkWarning, match="stretch"):
        voxvk.voxelize(cube, grid=(8, 8, 2), bounds=(0, 0, 0, 1, 1, 1))
