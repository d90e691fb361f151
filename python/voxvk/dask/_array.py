"""A result as a lazy Dask array."""

import hashlib
import sys
from typing import Any

import dask.array
import numpy as np
from numpy.typing import NDArray

from .._voxels import Voxels


def to_array(voxels: Voxels, chunks: Any = 256) -> dask.array.Array:
    """The grid as a lazy array of `voxels.dtype`, indexed `[x, y, z]`.

    The octree is a single key of the graph, so it travels to a worker once. Each task expands only
    its own chunk.

    Args:
        voxels: A result of any size.
        chunks: A chunk's side or shape, or anything else that Dask takes for `chunks`.
    """
    if not isinstance(voxels, Voxels):
        raise TypeError(f"voxels must be voxvk.Voxels, not {type(voxels).__name__}")
    # Dask already runs a task on each core.
    source = _Source(Voxels._of(voxels._octree, voxels._facts, threads=1))
    digest = hashlib.sha256(voxels.__getstate__()["svo"])
    chunks = dask.array.core.normalize_chunks(chunks, voxels.dims, dtype=source.dtype)
    digest.update(repr(chunks).encode())
    array: dask.array.Array = dask.array.from_array(
        source,
        chunks=chunks,
        name=f"voxels-{digest.hexdigest()[:32]}",
        fancy=False,
        inline_array=False,
        meta=np.empty((0, 0, 0), source.dtype),
    )
    return array


class _Source:
    """As much of an array as Dask needs to read chunks from."""

    ndim = 3

    def __init__(self, voxels: Voxels) -> None:
        self.voxels = voxels
        self.shape, self.dtype = voxels.dims, voxels.dtype

    def __sizeof__(self) -> int:
        return sys.getsizeof(self.voxels)

    def __getitem__(self, key: tuple[int | slice | None, ...]) -> NDArray[Any]:
        """Dask merges the user's slicing into the chunk's, so steps and integers come here too."""
        start: list[int] = []
        stop: list[int] = []
        within: list[int | slice | None] = []
        missing = self.ndim - sum(part is not None for part in key)
        for part in (*key, *[slice(None)] * missing):
            if part is None:
                within.append(None)
                continue
            picked = range(self.shape[len(start)])[part]
            if isinstance(picked, int):
                low, high = picked, picked + 1
                within.append(0)
            else:
                low, high = (min(picked), max(picked) + 1) if picked else (0, 0)
                within.append(slice(None, None, picked.step))
            start.append(low)
            stop.append(high)
        return self.voxels.to_numpy(start, stop)[tuple(within)]
