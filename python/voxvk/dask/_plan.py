"""Which output each input gets, and refusing those that would destroy something."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from .. import _mesh, _native
from .._arguments import StrPath, path_name, path_of, word, wrong_type
from .._pictures import is_picture


def files_of(output: str) -> list[str]:
    """The files that saving to `output` writes, itself last; of a stack, the first slice."""
    return [output] if is_picture(output) else [str(file) for file in _native.files_of(output)]


def are_named(files: Any) -> bool:
    """Whether they are meshes by name. Any other dict counts as the list of its keys."""
    return isinstance(files, Mapping) and any(map(_mesh.is_in_memory, files.values()))


def plan(
    files: Any, out_dir: StrPath, extension: str, root: StrPath | None
) -> list[tuple[str, str]]:
    """Inputs and outputs as absolute paths, since workers have working directories of their own.

    A mesh in memory has its name for an input.
    """
    extension = word("format", extension, "svo").removeprefix(".")
    # Such as `nii.gz`, or `%04d.png` for a stack of slices.
    if not re.fullmatch(r"([\w%#]+\.)?[^\W_]+", extension):
        raise ValueError(f"format must be a file extension such as 'svo', not {extension!r}")
    files_of(f"a.{extension}")
    folder = os.path.abspath(path_name("out_dir", out_dir))
    top = None if root is None else os.path.abspath(path_name("root", root))
    if are_named(files):
        if top is not None:
            raise ValueError("root is for paths; a mesh's name may hold its sub-folders")
        stems = [_named_stem(name) for name in files]
        paths = [path_of(mesh) for mesh in files.values()]
        read = [os.path.abspath(path) for path in paths if path is not None]
        inputs = [
            os.fsdecode(name) if path is None else os.path.abspath(path)
            for name, path in zip(files, paths, strict=True)
        ]
    else:
        read = inputs = _paths(files)
        stems = [_stem(path, top) for path in inputs]
    outputs = [os.path.join(folder, f"{stem}.{extension}") for stem in stems]
    pairs = list(zip(inputs, outputs, strict=True))
    _refuse_clashes(pairs, read)
    return pairs


def _paths(files: Any) -> list[str]:
    if isinstance(files, str | bytes | os.PathLike):
        raise TypeError("files must be a list of paths, not one path")
    wanted = "a list of paths, or a dict of meshes by name"
    if (
        _mesh.is_in_memory(files)
        or not isinstance(files, Iterable)
        or getattr(files, "ndim", 1) != 1
    ):
        raise wrong_type("files", wanted, files)
    listed = list(files)
    if any(map(_mesh.is_in_memory, listed)):
        raise TypeError(f"files must be {wanted}: a mesh in memory needs a name for its output")
    return [os.path.abspath(path_name("each of files", file)) for file in listed]


def _named_stem(name: Any) -> str:
    stem = Path(path_name("the name of each mesh in files", name))
    if stem.anchor or ".." in stem.parts or not stem.name:
        raise ValueError(f"the name {name!r} in files must be that of a file within out_dir")
    return str(stem)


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


def _refuse_clashes(pairs: list[tuple[str, str]], read: list[str]) -> None:
    def resolve(path: str) -> str:
        return os.path.normcase(os.path.realpath(path))

    inputs = {resolve(path) for path in read}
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
