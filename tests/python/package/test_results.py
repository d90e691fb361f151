"""What a result gives: arrays, queries, files and pickles."""

import copy
import pickle

import numpy as np
import pytest
from PIL import Image
from shapes import COLORS, WEDGE, wedge_array

from voxvk import Voxels, VoxvkWarning, load, voxelize, voxelize_to_svo


@pytest.fixture(scope="module")
def voxels():
    return voxelize(WEDGE, grid=64, vertex_colors=COLORS, attributes="normal")


def test_facts(voxels):
    assert (voxels.dims, voxels.origin, voxels.voxel_size) == ((64,) * 3, (10, -20, 30), 1 / 16)
    assert voxels.count == wedge_array(64).sum()
    assert 0 < voxels.timings["snap"] < voxels.timings["build"] == voxels.timings["host"]
    assert f"count={voxels.count}" in repr(voxels)
    with pytest.raises(TypeError, match=r"voxvk\.voxelize"):
        Voxels()


def test_dense_arrays(voxels):
    array = voxels.to_numpy()
    assert array.dtype == bool and array.flags.writeable and array.flags.c_contiguous
    assert np.array_equal(array, wedge_array(64))
    assert np.array_equal(np.asarray(voxels, np.float32), array)
    assert np.array_equal(voxels.to_numpy((3, 5, 1), (50, 22, 7)), array[3:50, 5:22, 1:7])
    assert voxels.to_numpy((3, 5, 1), (9, 5, 7)).shape == (6, 0, 6)
    for start, stop in [((-1, 0, 0), None), (None, (65, 1, 1)), ((2, 2, 2), (1, 3, 3)), (1, None)]:
        with pytest.raises(ValueError, match="must be"):
            voxels.to_numpy(start, stop)


def test_a_part_of_several_slabs():
    start, stop = (1, 2, 3), (301, 250, 130)
    array = voxelize(WEDGE, grid=512).to_numpy(start, stop)
    assert np.array_equal(array, wedge_array(512, start, stop))


def test_a_result_larger_than_memory(tmp_path):
    path, tight = tmp_path / "a.svo", {"grid": 12_000, "threads": 2, "memory_limit": "90M"}
    with pytest.raises(MemoryError, match="through the disk"):
        voxelize(WEDGE, **tight)
    count = voxelize_to_svo(WEDGE, path, **tight)
    mapped = load(path, mmap=True)
    assert mapped.count == count and mapped == voxelize(WEDGE, grid=12_000)
    with pytest.raises(ValueError, match="attributes"):
        voxelize_to_svo(WEDGE, path, attributes="normal")


def test_indices(voxels):
    indices = voxels.indices()
    assert indices.dtype == np.int32
    assert sorted(indices.tolist()) == np.argwhere(wedge_array(64)).tolist()


def test_contains(voxels):
    centres = voxels.origin + (np.moveaxis(np.indices(voxels.dims), 0, -1) + 0.5) / 16
    assert np.array_equal(voxels.contains(centres.astype(">f4")), wedge_array(64))
    assert voxels.contains([10.1, -19.9, 30.1]).tolist() is True
    assert voxels.contains([[0, 0, 0], [np.nan, -19.9, 30.1]]).tolist() == [False, False]
    assert voxels.contains(np.empty((0, 3))).shape == (0,)
    with pytest.raises(ValueError, match="shape"):
        voxels.contains([1, 2])


def test_attributes(voxels, tmp_path):
    voxels.save(tmp_path / "a.npz")
    stored = np.load(tmp_path / "a.npz")
    attributes = voxels.attributes()
    for name, array in attributes._asdict().items():
        assert array.dtype == stored[name].dtype and np.array_equal(array, stored[name])
    assert attributes.colors[attributes.indices[:, 0].argmax(), 0] > 230
    assert np.allclose(np.linalg.norm(attributes.normals, axis=1), 1, atol=1e-3)
    assert voxelize(WEDGE, grid=32, attributes="normal").attributes().colors is None
    with pytest.raises(ValueError, match="no attributes"):
        voxelize(WEDGE, grid=32).attributes()


def test_save_and_load(voxels, tmp_path):
    voxels.save(tmp_path / "a.svo")
    loaded = load(tmp_path / "a.svo")
    assert loaded == voxels != voxelize(WEDGE, grid=64)
    assert (loaded.timings, loaded.device) == ({}, None)
    with pytest.raises(ValueError, match="names no voxel format"):
        voxels.save(tmp_path / "a.txt")
    with pytest.raises(FileNotFoundError):
        voxels.save(tmp_path / "missing" / "a.svo")
    assert [path.name for path in tmp_path.iterdir()] == ["a.svo"]


def test_up_follows_the_mesh_format_unless_given(voxvk, tmp_path, request):
    gear = request.path.parents[3] / "models" / "gear.stl"
    voxels = pickle.loads(pickle.dumps(voxelize(gear, grid=64)))
    files = []
    for keywords, flags in [({}, []), ({"up": "y"}, ["--up", "y"])]:
        voxvk(gear, "--grid", 64, "-o", "theirs.vox", *flags)
        voxels.save(tmp_path / "ours.vox", **keywords)
        files.append((tmp_path / "ours.vox").read_bytes())
        assert files[-1] == (tmp_path / "theirs.vox").read_bytes()
    assert files[0] != files[1]


def test_pictures(voxels, voxvk, tmp_path):
    voxels.save(tmp_path / "a.svo")
    voxvk("render", "a.svo", "--size=60x40", "--view=30,20", "--cut=x=0.5", "--device=cpu")
    pixels = voxels.render(size=(60, 40), view=(30, 20), cut=("x", 0.5), device="cpu")
    assert np.array_equal(pixels, Image.open(tmp_path / "a.png"))
    voxelize(WEDGE, grid=16).save(tmp_path / "b.PNG")
    assert Image.open(tmp_path / "b.PNG").size == (800, 600)
    for bad in [{"path": "a.jpg"}, {"size": 0}, {"view": "up"}, {"cut": ("w", 0)}, {"up": "x"}]:
        with pytest.raises(ValueError):
            voxels.render(**bad)


def test_pickle(voxels):
    data = pickle.dumps(voxels)
    assert b"_voxels" not in data
    for twin in (pickle.loads(data), copy.deepcopy(voxels)):
        assert twin == voxels and hash(twin) == hash(voxels)
        assert (twin.timings, twin.device) == (voxels.timings, "cpu")


def test_saving_respects_links_and_protection_and_tells_what_it_drops(tmp_path, wedge):
    voxels = voxelize(wedge, grid=8, attributes="normal")
    (tmp_path / "link.svo").symlink_to("real.svo")
    voxels.save(tmp_path / "link.svo")
    assert (tmp_path / "link.svo").is_symlink() and load(tmp_path / "real.svo") == voxels
    (tmp_path / "real.svo").chmod(0o444)
    with pytest.raises(PermissionError, match="write-protected"):
        voxels.save(tmp_path / "link.svo")
    with pytest.warns(VoxvkWarning, match="normals are dropped"):
        voxels.save(tmp_path / "a.npy")


def test_the_up_axis_outlasts_files_and_arrays(tmp_path):
    voxels = voxelize(WEDGE, grid=8, up="z")
    voxels.save(tmp_path / "a.vox")
    voxels.save(tmp_path / "a.svo")
    load(tmp_path / "a.svo").save(tmp_path / "b.vox")
    load(tmp_path / "a.vox").save(tmp_path / "c.vox")
    Voxels.from_numpy(voxels[:], like=voxels).save(tmp_path / "d.vox")
    assert len({(tmp_path / f"{stem}.vox").read_bytes() for stem in "abcd"}) == 1


def test_colours_that_a_file_could_show_get_a_hint(tmp_path, wedge):
    with pytest.warns(VoxvkWarning, match='attributes="color"'):
        voxelize(wedge, grid=8).save(tmp_path / "a.glb")


def test_an_npy_is_loaded_as_the_field_that_is_named(tmp_path):
    voxels = voxelize(WEDGE, grid=8, field="distance")
    voxels.save(tmp_path / "a.npy")
    assert np.array_equal(load(tmp_path / "a.npy", field="distance")[:], voxels[:])


def test_the_memory_limit_holds_for_saving_and_loading(tmp_path, wedge):
    voxels = voxelize(wedge, grid=1400, memory_limit="40M", threads=1)
    with pytest.raises(MemoryError, match="limit is 40 MiB"):
        voxels.save(tmp_path / "a.stl", smooth=True)
    voxels.save(tmp_path / "a.svo")
    with pytest.raises(MemoryError, match="limit is 12 MiB"):
        load(tmp_path / "a.svo", memory_limit="12M")


@pytest.mark.filterwarnings("ignore:combining keeps")
def test_an_array_without_a_placement_combines_with_any_grid_of_its_shape(voxels):
    assert (voxels - Voxels.from_numpy(voxels.to_numpy())).count == 0
