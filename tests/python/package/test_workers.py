"""Threads, signals and processes."""

import os
import subprocess
import sys
import textwrap
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path

from shapes import FACES, VERTICES, WEDGE, wedge_array

from voxvk import voxelize


def run_script(folder, body):
    """In an interpreter of its own, where a hang or a signal cannot harm pytest."""
    head = "import multiprocessing, os, signal, sys, threading, time, voxvk\nfrom shapes import *\n"
    (folder / "script.py").write_text(head + textwrap.dedent(body))
    paths = [str(Path(__file__).parent), *sys.path]
    done = subprocess.run(
        [sys.executable, "script.py"],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(paths)},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def test_threads_get_their_own_results_and_warnings():
    sides = range(24, 56)

    def count(side):
        return voxelize((VERTICES, FACES[: 3 + side % 2]), grid=side).count

    with warnings.catch_warnings(record=True) as caught, ThreadPoolExecutor(4) as pool:
        warnings.simplefilter("always")
        assert list(pool.map(count, sides)) == [wedge_array(side).sum() for side in sides]
    assert sum("repaired" in str(warning.message) for warning in caught) == len(sides) // 2


def test_the_gil_is_released():
    with ThreadPoolExecutor(1) as pool:
        ticks = [time.perf_counter()]
        future = pool.submit(voxelize, WEDGE, grid=8192, threads=1, device="cpu")
        while not future.done():
            time.sleep(0.001)
            ticks.append(time.perf_counter())
    longest = max(b - a for a, b in pairwise(ticks))
    assert 1000 * longest < future.result().timings["build"] / 2


def test_ctrl_c_stops_voxelizing_and_saving(tmp_path):
    body = """
        def interrupt(work):
            signal.signal(signal.SIGINT, signal.default_int_handler)
            threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
            start = time.process_time()
            try:
                work()
            except KeyboardInterrupt:
                print(time.process_time() - start)

        # Each would take many seconds.
        large = (VERTICES, FACES.repeat(500, axis=0))
        interrupt(lambda: voxvk.voxelize(large, grid=8192, fill="nonzero", threads=1, device="cpu"))
        voxels = voxvk.voxelize(WEDGE, grid=2048, threads=1)
        interrupt(lambda: voxels.save("a.npz"))
        assert voxvk.voxelize(WEDGE, grid=32, threads=1).count == wedge_array(32).sum()
    """
    voxelizing, saving = map(float, run_script(tmp_path, body))
    assert voxelizing < 2 and saving < 2
    assert [path.name for path in tmp_path.iterdir()] == ["script.py"]


def test_ctrl_c_ends_a_call_whose_step_cannot_stop(tmp_path):
    body = """
        # No one ever writes to it, so opening it never ends.
        os.mkfifo("endless.obj")
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
        try:
            voxvk.voxelize("endless.obj", threads=1)
        except KeyboardInterrupt:
            print(voxvk.voxelize(WEDGE, grid=32, threads=1).count == wedge_array(32).sum())
    """
    assert run_script(tmp_path, body) == ["True"]


def test_forked_and_spawned_workers_after_the_parent_has_worked(tmp_path, wedge):
    body = """
        def work(side):
            voxvk.voxelize("wedge.obj", grid=side).save(f"{side}.svo")
            return voxvk.load(f"{side}.svo")

        if __name__ == "__main__":
            expected = [work(side) for side in (32, 200, 300)]
            for method in ("fork", "spawn"):
                with multiprocessing.get_context(method).Pool(2) as pool:
                    print(pool.map(work, (32, 200, 300)) == expected)
    """
    assert run_script(tmp_path, body) == ["True", "True"]


def test_vulkan_and_fork(tmp_path):
    body = """
        import gc

        def in_child(work):
            sys.stdout.flush()
            if pid := os.fork():
                assert os.waitpid(pid, 0)[1] == 0
                return
            try:
                print(work())
            except RuntimeError as error:
                print(error)
            # Drops the inherited engines, and leaves through the interpreter's clean-up.
            voxvk._engine._idle.cache_clear()
            gc.collect()
            sys.exit()

        def on_vulkan():
            return voxvk.voxelize(WEDGE, grid=32, device="vulkan") == voxels

        voxels = voxvk.voxelize(WEDGE, grid=32)
        in_child(on_vulkan)
        print(on_vulkan())
        in_child(on_vulkan)
        in_child(lambda: voxvk.voxelize(WEDGE, grid=32) == voxels)
        in_child(lambda: voxels.render(size=8).shape)
        print(on_vulkan())
    """
    before, parent, after, auto, picture, parent_again = run_script(tmp_path, body)
    assert before == parent == auto == parent_again == "True"
    assert "forked from one that had started Vulkan" in after
    assert picture == "(8, 8, 3)"
