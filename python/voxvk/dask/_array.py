"""A result as a lazy Dask array."""

import hashlib
import reprlib
from typing import Any

import dask.array
import numpy as np

from .._arguments import known_keywords
from .._voxels import Voxels


@known_keywords()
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
    source = Voxels._of(voxels._octree, voxels._facts, threads=1)
    digest = hashlib.sha256(voxels.__getstate__()["svo"])
    chunks = _chunks(chunks, voxels)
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


def _chunks(chunks: Any, voxels: Voxels) -> Any:
    given = chunks.tolist() if isinstance(chunks, np.ndarray | np.generic) else chunks
    try:
        sizes = dask.array.core.normalize_chunks(given, voxels.dims, dtype=voxels.dtype)
        if all(size >= 0 for axis in sizes for size in axis) and all(sizes):
            return sizes
        cause = None
    # Dask lets a wrong value run into whatever fails first.
    except (TypeError, ValueError, ArithmeticError, LookupError, AssertionError) as error:
        cause = error
    kind = TypeError if isinstance(cause, TypeError) else ValueError
    raise kind(
        f"chunks must be a side, three sides or another of Dask's forms, not {reprlib.repr(chunks)}"
    ) from cause
