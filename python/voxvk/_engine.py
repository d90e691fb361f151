"""Lending each call a thread pool and devices of its own, and passing on its warnings."""

import os
import sys
import warnings
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from types import FrameType

from . import _native


class VoxvkWarning(UserWarning):
    """A mesh was repaired or partly skipped, or a result is probably not what was wanted."""


# Where set, takes the texts in place of the warnings module, whose catching is not thread-safe.
collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


@lru_cache(maxsize=4)
def _idle(process: int, threads: int) -> deque[_native.Engine]:
    """A deque needs no lock, which a fork could leave held. A forked child starts with none."""
    return deque(maxlen=2 * (os.cpu_count() or 1))


@contextmanager
def borrow(threads: int, about: str | None = None) -> Iterator[_native.Engine]:
    """An engine with so many threads, or with 0 one for each core. Warnings name `about`."""
    idle = _idle(os.getpid(), threads)
    try:
        engine = idle.pop()
    except IndexError:
        engine = _native.Engine(threads)
    try:
        yield engine
    finally:
        texts = engine.take_warnings()
        if not engine.is_abandoned:
            idle.append(engine)
    for text in texts:
        warn(text, about)


def warn(text: str, about: str | None = None) -> None:
    """Blames the first line outside the package."""
    if (texts := collected.get()) is not None:
        texts.append(text)
        return
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").startswith(("voxvk.", "contextlib")):
        level, frame = level + 1, frame.f_back
    warnings.warn(f"{about}: {text}" if about else text, VoxvkWarning, stacklevel=level)
