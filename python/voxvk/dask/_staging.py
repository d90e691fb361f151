"""Writing so that what a killed worker leaves can be found and deleted."""

import contextlib
import hashlib
import os
import shutil
import stat
from typing import Self

from ._plan import files_of


class Staging:
    """A hidden folder that belongs to one output alone, and is deleted with all that is in it.

    So the next attempt deletes a killed worker's scraps, and harms no other run that writes beside
    it. Where a rename would not do what `Voxels.save` does, `path` is the output itself.
    """

    def __init__(self, output: str) -> None:
        folder, name = os.path.split(output)
        token = hashlib.sha256(os.fsencode(name)).hexdigest()[:24]
        self._folder = os.path.join(folder, f".voxvk-{token}.part")
        self._targets = files_of(output)
        # Of a stack, only the first slice is known.
        self._is_used = self._targets[-1] == output and all(map(_is_ordinary, self._targets))
        self.path = os.path.join(self._folder, name) if self._is_used else output

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    def begin(self) -> None:
        """Finds an unwritable folder before the work. A missing one is made only for a result."""
        if self._is_used:
            with contextlib.suppress(FileNotFoundError, FileExistsError):
                os.mkdir(self._folder)

    def publish(self) -> None:
        if not self._is_used:
            return
        for source, target in zip(files_of(self.path), self._targets, strict=True):
            if os.path.exists(target):
                shutil.copymode(target, source)
            os.replace(source, target)


def _is_ordinary(path: str) -> bool:
    """Whether it is missing, or a file that is no link and may be written."""
    try:
        mode = os.lstat(path).st_mode
    except FileNotFoundError:
        return True
    return stat.S_ISREG(mode) and bool(mode & stat.S_IWUSR) and os.access(path, os.W_OK)
