"""voxvk.dask as a released program uses it. Never edit a test to make a change pass: only add."""

import dataclasses
import pickle

import dask.array
import numpy as np
import pytest
from distributed import Client

from voxvk import load, voxelize
from voxvk.dask import FileResult, to_array, voxelize_files

WEDGE = "v 10 -20 30\nv 14 -20 30\nv 10 -18 30\nv 10 -20 31\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with Client(
        processes=False,
        n_workers=1,
        threads_per_worker=1,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path_factory.mktemp("dask"),
        set_as_default=False,
    ) as client:
        yield client


@pytest.fixture
def file(tmp_path):
    (tmp_path / "in" / "deep").mkdir(parents=True)
    (tmp_path / "in" / "deep" / "wedge.obj").write_text(WEDGE)
    return tmp_path / "in" / "deep" / "wedge.obj"


def test_to_array(file):
    voxels = voxelize(file, grid=(300, 20, 10))
    array = to_array(voxels)
    assert isinstance(array, dask.array.Array) and array.dtype == np.bool_
    assert array.chunks == ((256, 44), (20,), (10,))
    array = to_array(voxels, (150, 8, 10))
    assert array.numblocks == (2, 3, 1)
    assert np.array_equal(array.compute(scheduler="synchronous"), voxels)


def test_files_are_written_skipped_or_failed(client, file, tmp_path):
    files, out = [file, str(tmp_path / "missing.obj")], tmp_path / "out"
    results = voxelize_files(client, files, out, grid=16, retries=0)
    written, failed = results
    assert isinstance(results, list) and isinstance(written, FileResult)
    assert (written.input, written.output) == (str(file), str(out / "wedge.svo"))
    assert (written.status, written.count, written.warnings) == ("written", 84, ())
    assert written.error is None and load(written.output) == voxelize(file, grid=16)
    assert (failed.status, failed.count) == ("failed", None)
    assert isinstance(failed.error, FileNotFoundError)

    [skipped] = voxelize_files(client, iter([file]), str(out), skip_existing=True)
    assert (skipped.status, skipped.count, skipped.error) == ("skipped", None, None)

    [empty] = voxelize_files(client, [file], out, grid=4, bounds=(0, 0, 0, 1, 1, 1))
    assert isinstance(empty.warnings, tuple) and isinstance(empty.warnings[0], str)
    with pytest.raises(ValueError):
        voxelize_files(client, [file], out, grid=0)


def test_files_take_the_keywords_of_voxelize(client, file, tmp_path):
    keywords = {
        "grid": None,
        "voxel_size": 0.25,
        "bounds": (9, -21, 29, 15, -17, 32),
        "center": True,
        "pad": 1,
        "mode": "thin",
        "fill": "parity",
        "variant": "hybrid",
        "cutoff": 4.0,
        "device": "vulkan",
        "attributes": "normal",
        "threads": 2,
        "memory_limit": "2G",
    }
    out, root = tmp_path / "out", tmp_path / "in"
    [result] = voxelize_files(client, [file], out, format="vox", root=root, up="z", **keywords)
    assert (result.status, result.output) == ("written", str(out / "deep" / "wedge.vox"))
    voxelize(file, **keywords).save(tmp_path / "expected.vox", up="z")
    assert (out / "deep" / "wedge.vox").read_bytes() == (tmp_path / "expected.vox").read_bytes()


def test_a_file_result_is_a_hashable_dataclass():
    result = FileResult(input="a.obj", output="a.svo", status="written", count=3)
    assert len({result, dataclasses.replace(result), pickle.loads(pickle.dumps(result))}) == 1
    assert dataclasses.astuple(result)[:6] == ("a.obj", "a.svo", "written", 3, (), None)
