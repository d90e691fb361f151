"""The reader that docs/svo-format.md prints must work as printed."""

import re
from pathlib import Path

import numpy as np

PAGE = Path(__file__).parents[2] / "docs" / "svo-format.md"


def test_the_documented_reader_finds_every_voxel(voxvk, wedge, tmp_path):
    reader = {}
    exec(re.search(r"```python\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL)[1], reader)
    run = voxvk(wedge, "--grid", "70,37,19", "-o", "a.svo", "-o", "a.npy")

    svo = reader["load"](tmp_path / "a.svo")
    found = [reader["is_set"](svo, *index) for index in np.ndindex(*svo["dims"])]
    assert np.array_equal(np.reshape(found, svo["dims"]), np.load(tmp_path / "a.npy"))
    assert (svo["origin"], svo["voxel_size"]) == (run["origin"], run["voxel_size"])
    assert svo["count"] == sum(found) > 0
