"""voxvk.dask, on a local cluster of processes."""

import gzip
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import dask
import numpy as np
import pytest
import trimesh
import zarr
from distributed import Client, KilledWorker, LocalCluster, WorkerPlugin
from shapes import COLORS, WEDGE, wedge_array

from voxvk import Voxels, load, voxelize
from voxvk.dask import to_array, voxelize_files


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    settings = {
        # Each death that Dask forgives costs the start of a process.
        "distributed.scheduler.allowed-failures": 0,
        # Dask asks a dead worker for its results for this long.
        "distributed.comm.timeouts.connect": "5s",
        # A worker that is down again this long after a death is closed for good.
        "distributed.deploy.lost-worker-timeout": "1h",
    }
    with (
        dask.config.set(settings),
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=tmp_path_factory.mktemp("dask"),
        ) as cluster,
    ):
        yield cluster


@pytest.fixture
def client(cluster):
    with Client(cluster) as client:
        client.wait_for_workers(2, timeout=120)
        yield client


@pytest.fixture
def copies(wedge, tmp_path):
    def make(*names):
        paths = [tmp_path / "in" / name for name in names]
        for path in paths:
            path.parent.mkdir(parents=True, exist_ok=True)
            data = wedge.read_bytes()
            path.write_bytes(gzip.compress(data) if path.suffix == ".gz" else data)
        return paths

    return make


def listing(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*"))


def test_a_result_for_each_file_and_resume(client, copies, tmp_path):
    files = copies("a.obj", "sub/a.obj.gz", "bad.obj", "gone.obj", "open.v2.obj")
    files[2].write_text("v 1 2\n")
    files[3].unlink()
    files[4].write_text(files[4].read_text().replace("f 2 3 4\n", ""))
    out = tmp_path / "out"

    results = voxelize_files(client, files, out, root=tmp_path / "in", grid=32)
    assert [result.input for result in results] == list(map(str, files))
    assert [result.status for result in results] == ["written"] * 2 + ["failed"] * 2 + ["written"]
    assert [type(result.error) for result in results[2:4]] == [ValueError, FileNotFoundError]
    assert "repaired" in results[4].warnings[0] and results[0].warnings == ()
    assert listing(out) == ["a.svo", "open.v2.svo", "sub", "sub/a.svo"]
    assert load(results[1].output) == voxelize(WEDGE, grid=32)
    assert results[1].count == wedge_array(32).sum()

    copies("bad.obj", "gone.obj")
    results = voxelize_files(client, files, out, root=tmp_path / "in", grid=16, skip_existing=True)
    assert [result.status for result in results] == ["skipped"] * 2 + ["written"] * 2 + ["skipped"]
    assert [load(result.output).dims[0] for result in results] == [32, 32, 16, 16, 32]
    assert voxelize_files(client, [], out) == []


def test_a_format_of_several_files(client, copies, tmp_path):
    voxelize_files(client, copies("a.obj"), tmp_path / "out", format=".octree", grid=32)
    assert listing(tmp_path / "out") == ["a.octree", "a.octreedata", "a.octreenodes"]


def test_a_stack_of_slices(client, copies, tmp_path):
    voxelize_files(client, copies("a.obj"), tmp_path / "out", format="%d.png", grid=(9, 5, 3))
    assert listing(tmp_path / "out") == ["a.0.png", "a.1.png", "a.2.png"]


def test_links_are_written_through_and_permissions_kept(client, copies, tmp_path):
    out, target = tmp_path / "out", tmp_path / "target.svo"
    out.mkdir()
    target.write_text("older")
    (out / "a.svo").symlink_to(target)
    (out / "b.svo").touch(0o600)
    (out / "c.svo").mkdir()
    results = voxelize_files(client, copies("a.obj", "b.obj", "c.obj"), out, grid=8, retries=0)
    assert [result.status for result in results] == ["written", "written", "failed"]
    assert (out / "a.svo").is_symlink() and load(target) == load(out / "b.svo")
    assert (out / "b.svo").stat().st_mode & 0o777 == 0o600
    assert listing(out) == ["a.svo", "b.svo", "c.svo"]


def test_meshes_in_memory_by_name(client, wedge, tmp_path):
    colored = trimesh.Trimesh(*WEDGE, vertex_colors=COLORS)
    scene = trimesh.Scene({"wedge": colored, "cloud": trimesh.PointCloud(WEDGE[0])})
    meshes = {"a": colored, "sub/b": scene, "c": wedge, "bad": (WEDGE[0], [[0, 1, 9]])}
    results = voxelize_files(client, meshes, tmp_path / "out", grid=16, attributes="color")
    assert [result.input for result in results] == ["a", "sub/b", str(wedge), "bad"]
    assert listing(tmp_path / "out") == ["a.svo", "c.svo", "sub", "sub/b.svo"]
    for result in results[:3]:
        assert load(result.output) == voxelize(wedge, grid=16, attributes="color")
    assert "cloud" in results[1].warnings[0] and isinstance(results[3].error, ValueError)


def test_refusals_come_before_any_work(client, copies, tmp_path):
    files, out = copies("a.obj", "sub/a.obj"), tmp_path / "out"
    for arguments, keywords, error, text in [
        ((files, out), {}, ValueError, "would both be written"),
        ((files[:1], files[0].parent), {"format": "obj"}, ValueError, "overwrite an input"),
        ((files, out), {"root": files[1].parent}, ValueError, "not below"),
        ((files[:1], out), {"format": "txt"}, ValueError, "no voxel format"),
        ((files[:1], out), {"mode": "hollow"}, ValueError, "unknown mode"),
        ((files[:1], out), {"gird": 4}, TypeError, "did you mean 'grid'"),
        (([WEDGE], out), {}, TypeError, "needs a name"),
        (({"../a": WEDGE}, out), {}, ValueError, "within out_dir"),
        ((files[0], out), {}, TypeError, "list of paths"),
    ]:
        with pytest.raises(error, match=text):
            voxelize_files(client, *arguments, **keywords)
    assert not out.exists()


def test_array_chunks_and_slices(client):
    voxels = voxelize(WEDGE, grid=(70, 41, 23))
    array, dense = to_array(voxels, chunks=32), voxels.to_numpy()
    assert (array.dtype, array.chunks) == (bool, ((32, 32, 6), (32, 9), (23,)))
    for key in np.s_[..., 3, 5:60:7, :-50:-3, 9:9], np.s_[(None, 2, -40), (4, 5, 6), ([1, 40], 0)]:
        for part in key:
            assert np.array_equal(array[part].compute(), dense[part])
    assert array.name == to_array(voxels, 32).name != to_array(voxelize(WEDGE, grid=70), 32).name


def test_the_octree_is_not_shipped_with_each_task(client, tmp_path, monkeypatch):
    array = to_array(voxelize(WEDGE, grid=128), chunks=32)
    pickles, get_state = [], Voxels.__getstate__
    monkeypatch.setattr(Voxels, "__getstate__", lambda self: pickles.append(1) or get_state(self))
    array.to_zarr(tmp_path / "a.zarr")
    assert np.array_equal(zarr.open(tmp_path / "a.zarr")[:], wedge_array(128))
    # Dask also pickles a graph to hash it.
    assert 0 < len(pickles) < array.npartitions / 4


@pytest.mark.filterwarnings("ignore:Sending large graph")
def test_part_of_a_grid_of_half_a_terabyte(client, tmp_path):
    array = to_array(voxelize(WEDGE, grid=8192), chunks=(256, 256, 256))
    assert array.nbytes == 2**39
    array[2048:2304, 1024:1280, 768:1024].to_zarr(tmp_path / "a.zarr")
    expected = wedge_array(8192, (2048, 1024, 768), (2304, 1280, 1024))
    assert 0 < expected.mean() < 1
    assert np.array_equal(zarr.open(tmp_path / "a.zarr")[:], expected)


def test_a_worker_killed_while_it_writes(client, copies, tmp_path):
    files, out = copies(*(f"{index}.obj" for index in range(16))), tmp_path / "out"
    victim = min(client.run(os.getpid).values())

    def is_writing():
        try:
            links = [os.readlink(link) for link in Path(f"/proc/{victim}/fd").iterdir()]
        except FileNotFoundError:
            return False
        return any(link.startswith(str(out)) and "/.voxvk-" in link for link in links)

    with ThreadPoolExecutor(1) as pool:
        run = pool.submit(voxelize_files, client, files, out, format="npz", grid=256)
        while not is_writing():
            assert not run.done()
            time.sleep(0.001)
        os.kill(victim, signal.SIGKILL)
    assert [result.status for result in run.result()] == ["written"] * 16
    assert listing(out) == sorted(f"{index}.npz" for index in range(16))
    voxelize(WEDGE, grid=256).save(tmp_path / "expected.npz")
    assert {path.read_bytes() for path in out.iterdir()} == {
        (tmp_path / "expected.npz").read_bytes()
    }


def test_retries_a_file_that_kills_workers_and_its_scraps(client, copies, tmp_path):
    # A mishap happens only while its file exists, so the plugin is harmless afterwards.
    flaky, fatal, out = tmp_path / "flaky", tmp_path / "fatal", tmp_path / "out"

    class Mishaps(WorkerPlugin):
        def setup(self, worker):
            save = Voxels.save

            def unreliable(voxels, path, **keywords):
                if flaky.exists():
                    flaky.unlink()
                    raise OSError("the disk is away")
                if fatal.exists() and path.endswith("fatal.svo"):
                    Path(path).write_text("half a file")
                    os._exit(1)
                save(voxels, path, **keywords)

            Voxels.save = unreliable

    client.register_plugin(Mishaps())
    for retries, status in enumerate(["failed", "written"]):
        flaky.touch()
        (result,) = voxelize_files(client, copies("flaky.obj"), out, grid=32, retries=retries)
        assert result.status == status

    fatal.touch()
    files = copies("fatal.obj", "a.obj", "b.obj")
    results = voxelize_files(client, files, out, grid=32, retries=1)
    fatal.unlink()
    assert [result.status for result in results] == ["failed", "written", "written"]
    assert isinstance(results[0].error, KilledWorker)
    assert len(list(out.glob(".voxvk-*"))) == 1 and not (out / "fatal.svo").exists()

    voxelize_files(client, files, out, grid=32, skip_existing=True)
    assert listing(out) == ["a.svo", "b.svo", "fatal.svo", "flaky.svo"]
