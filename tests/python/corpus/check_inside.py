"""Solids of real dirty meshes, and of made ones with known answers.

The meshes and the referee are not part of the project, so pytest does not collect this file by
itself. scripts/corpus.sh runs it on the folder that holds them.
"""

import importlib
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

FOLDER, VOXVK = Path(os.environ["VOXVK_INSIDE"]), os.environ["VOXVK"]
sys.path.insert(0, str(FOLDER))
cases, referee = importlib.import_module("cases"), importlib.import_module("referee")


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("case", cases.CASES)
def test_cases_with_known_answers_also_turned_and_shuffled(case, seed, tmp_path):
    triangles, inside, options = case()
    rng = np.random.default_rng(seed)
    turn = Rotation.random(rng=rng).as_matrix() if seed else np.eye(3)
    if "--up y" in options:
        turn = Rotation.from_euler("y", seed).as_matrix()
    turned = rng.permutation(triangles) @ turn.T

    def is_inside(points):
        upright = points @ turn
        # The scan's box turns with it.
        return inside(upright) & ((upright > 0).all(-1) | ("box" not in options))

    assert cases.jaccard(VOXVK, tmp_path / "case.stl", turned, is_inside, options) >= 0.99


def test_few_real_meshes_are_wrong_and_none_badly_without_a_warning():
    paths = sorted((FOLDER / "corpus").rglob("*.ply"))
    assert len(paths) >= 300
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        verdicts = list(pool.map(partial(referee.judge, VOXVK), paths))
    errors = {
        path.name: (missing + stray, report["warnings"])
        for path, (missing, stray, _, report) in zip(paths, verdicts, strict=True)
    }
    wrong = {name: error for name, (error, _) in errors.items() if error > referee.WRONG}
    print(f"{len(wrong)} of {len(paths)} wrong: {wrong}")
    assert len(wrong) <= 3
    assert [name for name, (error, warned) in errors.items() if error > 0.2 and not warned] == []
