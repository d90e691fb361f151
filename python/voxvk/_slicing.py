"""Indexing voxels as NumPy does, at a cost that follows what is picked and not the grid."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import as_bytes
from ._engine import borrow

if TYPE_CHECKING:
    from ._voxels import Voxels

# The most voxels that are expanded, and picked, at a time.
_MAX_BOX = 1 << 24
_MAX_PICKED = 1 << 21
# Looking up one voxel takes about as long as expanding so many. Floats may have to be measured.
_LOOKUP_COST = 64
_FLOAT_LOOKUP_COST = 8


def pick(voxels: "Voxels", key: Any) -> Any:
    # NumPy applies the key to arrays of each voxel's x, y and z, which take no memory. So its rules
    # and its errors hold without being restated.
    rulers = np.ix_(*(np.arange(side, dtype=np.uint16) for side in voxels.dims))
    places = [np.broadcast_to(ruler, voxels.dims)[key] for ruler in rulers]
    is_scalar, shape = isinstance(places[0], np.generic), places[0].shape
    if not places[0].size:
        return np.empty(shape, voxels.dtype)
    is_view = is_scalar or np.may_share_memory(places[0], rulers[0])
    places = [np.asarray(place) for place in places]
    start, stop = _box(places)
    if is_view and _volume(start, stop) == places[0].size:
        turns = tuple(slice(None, None, -1 if it.flat[0] > it.flat[-1] else 1) for it in places)
        array = voxels.to_numpy(start, stop)[turns].reshape(shape)
    else:
        array = np.empty(shape, voxels.dtype)
        _gather(voxels, places, array)
    return array[()] if is_scalar else array


def _gather(voxels: "Voxels", places: list[NDArray[Any]], out: NDArray[Any]) -> None:
    start, stop = _box(places)
    cost = _FLOAT_LOOKUP_COST if out.dtype.kind == "f" else _LOOKUP_COST
    is_scattered = _volume(start, stop) > cost * out.size
    if out.size > _MAX_PICKED or (not is_scattered and _volume(start, stop) > _MAX_BOX):
        axis = next(axis for axis, side in enumerate(out.shape) if side > 1)
        middle = out.shape[axis] // 2
        for half in (slice(middle), slice(middle, None)):
            key = (*[slice(None)] * axis, half)
            _gather(voxels, [place[key] for place in places], out[key])
    elif is_scattered:
        indices = np.ascontiguousarray(np.stack(places, axis=-1), np.uint32)
        values = np.empty(out.shape, np.float32)
        with borrow(voxels._threads) as engine:
            voxels._octree.fill_picked(engine, as_bytes(indices), as_bytes(values))
        out[...] = values
    else:
        within = (_unrepeated(place) - low for place, low in zip(places, start, strict=True))
        out[...] = voxels.to_numpy(start, stop)[tuple(within)]


def _unrepeated(place: NDArray[Any]) -> NDArray[Any]:
    """Undoes broadcasting."""
    return place[(*(slice(None) if stride else slice(1) for stride in place.strides), ...)]


def _box(places: list[NDArray[Any]]) -> tuple[list[int], list[int]]:
    distinct = [_unrepeated(place) for place in places]
    return [int(place.min()) for place in distinct], [int(place.max()) + 1 for place in distinct]


def _volume(start: list[int], stop: list[int]) -> int:
    return math.prod(high - low for low, high in zip(start, stop, strict=True))
