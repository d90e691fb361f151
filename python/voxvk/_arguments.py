"""Checking single arguments, so that an error names the one that is wrong."""

import difflib
import functools
import inspect
import operator
import os
import re
import reprlib
from collections.abc import Callable, Collection, Sequence
from typing import Any, ParamSpec, SupportsFloat, SupportsIndex, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._arrays import is_array, numbers

MAX_DIM = 1 << 16

StrPath: TypeAlias = str | os.PathLike[str]
Integer: TypeAlias = SupportsIndex
Integers: TypeAlias = Sequence[SupportsIndex] | NDArray[np.integer[Any]]
Real: TypeAlias = SupportsFloat
Flag: TypeAlias = bool | np.bool_

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")

# What other packages, and the command line, call our keywords.
_OTHER_NAMES = {
    "pitch": "voxel_size",
    "spacing": "voxel_size",
    "resolution": "grid",
    "dims": "grid",
    "shape": "grid",
    "color": "attributes",
    "colors": "attributes",
    "normals": "attributes",
    "n_jobs": "threads",
    "workers": "threads",
}


def known_keywords(
    options: Collection[str] = (),
) -> Callable[[Callable[_Parameters, _Result]], Callable[_Parameters, _Result]]:
    """Refuses an unknown keyword, and names the nearest. `options` are those of a `**options`."""

    def decorate(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
        own = inspect.signature(function).parameters.values()
        known = {*options, *(it.name for it in own if it.kind is not it.VAR_KEYWORD)}

        @functools.wraps(function)
        def checked(*arguments: _Parameters.args, **keywords: _Parameters.kwargs) -> _Result:
            for name in keywords:
                if name not in known:
                    raise TypeError(
                        f"{function.__name__}() got an unexpected keyword argument {name!r}"
                        + _suggestion(name, known)
                    )
            return function(*arguments, **keywords)

        return checked

    return decorate


def _suggestion(name: str, known: set[str]) -> str:
    meanings = {other: ours for other, ours in _OTHER_NAMES.items() if ours in known}
    meanings |= {ours: ours for ours in known - {"self", "cls"}}
    near = difflib.get_close_matches(name.lower(), meanings, n=1, cutoff=0.65)
    return f"; did you mean {meanings[near[0]]!r}?" if near else ""


def wrong_type(name: str, wanted: str, value: object) -> TypeError:
    return TypeError(f"{name} must be {wanted}, not {reprlib.repr(value)}")


def whole(name: str, value: Any, least: int, most: int) -> int:
    try:
        number = operator.index(value)
    except (TypeError, RuntimeError):
        raise wrong_type(name, "an integer", value) from None
    if not least <= number <= most:
        raise ValueError(f"{name} must be from {least} to {most}, not {number}")
    return number


def is_single(value: Any) -> bool:
    """Whether it is no list of values. An array without axes is none, and nor is a text."""
    is_listed = hasattr(value, "__len__") and hasattr(value, "__getitem__")
    return not is_listed or isinstance(value, str | dict) or getattr(value, "ndim", 1) == 0


def sides(name: str, value: Any, count: int, most: int) -> list[int]:
    """So many lengths, or one for them all."""
    if is_single(value):
        return [whole(name, value, 1, most)] * count
    if len(value) != count:
        raise ValueError(f"{name} must be one integer or {count}, not {reprlib.repr(value)}")
    return [whole(name, side, 1, most) for side in value]


def real(name: str, value: Any) -> float:
    if is_array(value) and (array := numbers(name, value, "biuf")).size == 1:
        return float(array.item())
    if is_array(value) or not (hasattr(value, "__float__") or hasattr(value, "__index__")):
        raise wrong_type(name, "a number", value)
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"{name} is too large for a float") from None


def spacing_of(voxel_size: Any) -> list[float]:
    if is_single(voxel_size):
        return [real("voxel_size", voxel_size)] * 3
    sizes = numbers("voxel_size", voxel_size)
    if sizes.shape not in ((1,), (3,)):
        raise ValueError(f"voxel_size must be one number or three, not {reprlib.repr(voxel_size)}")
    return [float(size) for size in sizes] * (3 // len(sizes))


def flag(name: str, value: Any) -> bool:
    try:
        return bool(value)
    except (TypeError, ValueError, RuntimeError):
        raise wrong_type(name, "True or False", value) from None


def word(name: str, value: Any, example: str) -> str:
    """The library knows which words there are."""
    if not isinstance(value, str):
        raise wrong_type(name, f"a text such as {example!r}", value)
    return text(value)


def text(value: object) -> str:
    """A file's name may hold bytes that are no text."""
    return str(value).encode(errors="replace").decode()


def device_name(device: Any) -> str:
    """An object such as PyTorch's device counts as what it prints."""
    if device is None or isinstance(device, float | dict) or not is_single(device):
        raise wrong_type("device", "'auto', 'cpu', 'vulkan', or a device's index or name", device)
    return text(device)


def path_name(name: str, value: Any) -> str:
    try:
        path = os.fsdecode(value)
    except TypeError:
        raise wrong_type(name, "a path", value) from None
    if "\0" in path:
        raise ValueError(f"{name} must be a path without a null character, not {path!r}")
    return path


def path_of(value: object) -> str | None:
    """For an argument that may be a path, or something else."""
    return os.fsdecode(value) if isinstance(value, str | os.PathLike) else None


def names_of(names: Any) -> list[str]:
    if isinstance(names, str):
        raise TypeError("names must be a list with a name for each label, not one text")
    try:
        return [text(name) for name in names]
    except TypeError:
        raise wrong_type("names", "a list with a name for each label", names) from None


def byte_count(size: Any) -> int | None:
    """As on the command line, K, M, G and T are powers of 1024, but of 1000 with just a B."""
    if size is None:
        return None
    if isinstance(size, str):
        match = re.fullmatch(r"(\d+\.?\d*|\.\d+) *(?:([kmgt])(i?b?)|b?)", size.strip().lower())
        if not match:
            raise ValueError(f"memory_limit must be bytes or a size like '1.5G', not {size!r}")
        number, prefix, suffix = match.groups()
        power = "kmgt".index(prefix) + 1 if prefix else 0
        size = int(float(number) * (1000 if suffix == "b" else 1024) ** power)
    elif isinstance(size, float | np.floating) and np.isfinite(size):
        size = int(size)
    return whole("memory_limit, in bytes,", size, 1 << 20, (1 << 64) - 1)
