"""Checking what users pass for numbers and arrays, and bringing it to one layout."""

import operator
import os
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

StrPath: TypeAlias = str | os.PathLike[str]


def as_bytes(array: NDArray[Any]) -> NDArray[np.uint8]:
    """The memory of a C-contiguous array, as the native module takes it."""
    return array.reshape(-1).view(np.uint8)


def numbers(name: str, value: ArrayLike) -> NDArray[Any]:
    """An array of any integer or float type."""
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} must have rows of equal length: {error}") from None
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must hold integers or floats, not {array.dtype}")
    return array


def table(name: str, value: ArrayLike, widths: tuple[int, ...] = (3,)) -> NDArray[Any]:
    array = numbers(name, value)
    if array.ndim != 2 or array.shape[1] not in widths:
        shapes = " or ".join(f"(n, {width})" for width in widths)
        raise ValueError(f"{name} must have the shape {shapes}, not {array.shape}")
    return array


def whole(name: str, value: Any, least: int, most: int) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if not least <= number <= most:
        raise ValueError(f"{name} must be from {least} to {most}, not {number}")
    return number


def sides(name: str, value: Any, count: int, most: int) -> list[int]:
    """So many lengths, or one for them all."""
    if isinstance(value, int) or np.ndim(value) == 0:
        return [whole(name, value, 1, most)] * count
    if len(value) != count:
        raise ValueError(f"{name} must be one integer or {count}, not {value!r}")
    return [whole(name, side, 1, most) for side in value]
