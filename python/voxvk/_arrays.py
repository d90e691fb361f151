"""Bringing arrays and tensors of any package to NumPy, and to one layout."""

from collections.abc import Sequence
from typing import Any, Protocol, SupportsFloat, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

# DLPack's numbers for the CPU, and for its memory that CUDA or ROCm has pinned.
_HOST_DEVICES = (1, 3, 11)


class DlpackTensor(Protocol):
    def __dlpack_device__(self) -> Any: ...


Numbers: TypeAlias = ArrayLike | DlpackTensor | Sequence["Numbers | SupportsFloat"]


def as_bytes(array: NDArray[Any]) -> NDArray[np.uint8]:
    """The memory of a C-contiguous array, as the native module takes it."""
    return array.reshape(-1).view(np.uint8)


def is_array(value: object) -> bool:
    return hasattr(value, "__array__") or hasattr(value, "__dlpack__")


def numbers(name: str, value: Any, kinds: str = "iuf") -> NDArray[Any]:
    """An array of any integer or float type, or of other `kinds` of NumPy's."""
    array = _array(name, value)
    # Such as the bfloat16 of JAX.
    if array.dtype.kind == "V" and np.can_cast(array.dtype, np.float32):
        return array.astype(np.float32)
    if array.dtype.kind not in kinds:
        if array.ndim == 0 and not is_array(value):
            raise TypeError(f"{name} must be an array of numbers, not {type(value).__name__}")
        raise TypeError(f"{name} must hold integers or floats, not {array.dtype}")
    return array


def table(name: str, value: Any, widths: tuple[int, ...] = (3,)) -> NDArray[Any]:
    array = numbers(name, value)
    if array.ndim != 2 or array.shape[1] not in widths:
        shapes = " or ".join(f"(n, {width})" for width in widths)
        raise ValueError(f"{name} must have the shape {shapes}, not {array.shape}")
    return array


def _array(name: str, value: Any) -> NDArray[Any]:
    if is_array(value) and not isinstance(value, np.ndarray | np.generic):
        return _of_tensor(name, value)
    try:
        try:
            return np.asarray(value)
        except (TypeError, RuntimeError):
            if not isinstance(value, list | tuple):
                raise TypeError(f"{name} must be an array, not {type(value).__name__}") from None
        # A tensor among the rows has refused.
        return np.asarray([_array(name, row) for row in value])
    except ValueError as error:
        raise ValueError(f"{name} must have rows of equal length: {error}") from None


def _of_tensor(name: str, tensor: Any) -> NDArray[Any]:
    """A tensor on a GPU is taken only if its own package copies it unasked."""
    try:
        return _exported(tensor.detach() if hasattr(tensor, "detach") else tensor)
    except (TypeError, ValueError, RuntimeError, BufferError) as error:
        if (device := _foreign_device(tensor)) is not None:
            raise TypeError(
                f"{name} is a tensor on {device}; copy it to the CPU first, as with .cpu()"
            ) from None
        raise TypeError(f"{name} cannot be read as an array: {error}") from None


def _exported(tensor: Any) -> NDArray[Any]:
    export: Any = np.asarray if hasattr(tensor, "__array__") else np.from_dlpack
    try:
        return np.asarray(export(tensor))
    except (TypeError, RuntimeError):
        if not hasattr(tensor, "float"):
            raise
    # NumPy lacks PyTorch's bfloat16 and its floats of 8 bits, all of which float32 holds exactly.
    return np.asarray(export(tensor.float()))


def _foreign_device(tensor: Any) -> str | None:
    device = str(getattr(tensor, "device", ""))
    try:
        is_on_host = tensor.__dlpack_device__()[0] in _HOST_DEVICES
    except (AttributeError, TypeError, ValueError, RuntimeError, BufferError):
        is_on_host = not device or "cpu" in device.lower()
    return None if is_on_host else f"the device {device}" if device else "a GPU"
