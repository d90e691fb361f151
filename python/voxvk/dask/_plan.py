"""Which output each input gets, and refusing those that would destroy something."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from .. import _native
from .._arrays import StrPath
from .._voxels import is_picture


def files_of(output: str) -> list[str]:
    """The files that saving to `output` writes, itself last; of a stack, the first slice."""
    return [output] if is_picture(output) else [str(file) for file in _native.files_of(output)]


def plan(
    files: Iterable[StrPath], out_dir: StrPath, extension: str, root: StrPath | None
) -> list[tuple[str, str]]:
    """Inputs and outputs as absolute paths, since workers have working directories of their own."""
    if isinstance(files, str | bytes | os.PathLike):
        raise TypeError("files must be a list of paths, not one path")
    extension = extension.removeprefix(".")
    # Such as `nii.gz`, or `%04d.png` for a stack of slices.
    if not re.fullmatch(r"([\w%#]+\.)?[^\W_]+", extension):
        raise ValueError(f"format must be a file extension such as 'svo', not {extension!r}")
    files_of(f"a.{extension}")
    folder = os.path.abspath(out_dir)
    top = None if root is None else os.path.abspath(root)
    inputs = [os.path.abspath(file) for file in files]
    pairs = [(path, os.path.join(folder, f"{_stem(path, top)}.{extension}")) for path in inputs]
    _refuse_clashes(pairs)
    return pairs


def _stem(path: str, root: str | None) -> str:
    """The stem of `a.ply.gz` is `a`. Any folders below the root come first."""
    if root is None:
        name = os.path.basename(path)
    elif Path(path).parent.is_relative_to(root):
        name = os.path.relpath(path, root)
    else:
        raise ValueError(f"{path} is not below the root {root}")
    stem, extension = os.path.splitext(name)
    return os.path.splitext(stem)[0] if extension.lower() == ".gz" else stem


def _refuse_clashes(pairs: list[tuple[str, str]]) -> None:
    def resolve(path: str) -> str:
        return os.path.normcase(os.path.realpath(path))

    inputs = {resolve(path) for path, _ in pairs}
    writers: dict[str, str] = {}
    for path, output in pairs:
        for file in files_of(output):
            place = resolve(file)
            if place in inputs:
                raise ValueError(f"{file} would overwrite an input; choose another out_dir")
            if place in writers:
                raise ValueError(
                    f"{writers[place]} and {path} would both be written to {file}; "
                    "give root to mirror their folders, or rename one"
                )
            writers[place] = path
