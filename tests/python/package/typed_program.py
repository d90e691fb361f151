"""A user's program for mypy, which also reports any `type: ignore` that is not needed."""

from pathlib import Path
from typing import assert_type

import numpy as np
import pyvista
import trimesh
from distributed import Client
from numpy.typing import NDArray

import voxvk
import voxvk.dask


def meshes(vertices: NDArray[np.float32], faces: NDArray[np.int64]) -> None:
    voxvk.voxelize((vertices, faces))
    voxvk.voxelize(([[0.0, 0, 0]], [[0, 1, 2], [0, 1, 2, 3]]))
    voxvk.voxelize((vertices, [faces[0], faces[1]]))
    voxvk.voxelize(trimesh.load("a.glb"))
    voxvk.voxelize(trimesh.Scene())
    voxvk.fractions(pyvista.PolyData())
    voxvk.distance(pyvista.UnstructuredGrid(), band=np.float32(3), signed=np.True_)
    voxvk.labels(pyvista.MultiBlock(), parts=True)
    voxvk.labels({"a": trimesh.Trimesh(), "b": Path("b.stl")})
    voxvk.voxelize(1)  # type: ignore[arg-type]


def numbers(side: np.int64, sides: NDArray[np.int32], length: np.float32) -> None:
    voxvk.voxelize("a.stl", grid=side, pad=side, threads=side, device=side, memory_limit=side)
    voxvk.voxelize("a.stl", grid=sides, offset=length, hollow=side, cutoff=length, attributes=None)
    voxvk.voxelize("a.stl", grid=(side, 2, side), center=side > 1, memory_limit=2e9)
    voxvk.voxelize("a.stl", voxel_size=length, bounds=(sides, sides * 2.0))
    voxvk.voxelize("a.stl", voxel_size=(length, 1, 0.5), bounds=[0, 0, 0, length, side, 1.5])
    voxvk.voxelize("a.stl", grid=2.5)  # type: ignore[arg-type]
    voxvk.voxelize("a.stl", gird=2)  # type: ignore[call-arg]


def results(side: np.int64, sides: NDArray[np.int32], length: np.float32, client: Client) -> None:
    voxels = voxvk.Voxels.from_numpy(np.ones((2, 2, 2), bool), origin=sides, voxel_size=length)
    assert_type(voxels, voxvk.Voxels)
    assert_type(voxels.shape, tuple[int, int, int])
    voxvk.Voxels.from_numpy(voxels[::2, :, side:], origin=voxels.origin, voxel_size=voxels.spacing)
    voxvk.voxelize("a.stl", like=voxels)
    voxvk.voxelize("a.stl", grid=voxels.shape, bounds=voxels.bounds)
    voxels.to_numpy(sides, (side, side, 2))
    voxels.contains(sides)
    voxels.render(size=sides, view=(length, side), cut=("z", length))
    voxvk.dask.to_array(voxels, chunks=side)
    voxvk.dask.voxelize_files(client, {"a": trimesh.Trimesh()}, "out", retries=side, grid=side)
