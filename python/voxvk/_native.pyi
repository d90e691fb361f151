from pathlib import Path
from typing import TypeAlias, TypedDict, final, type_check_only

import numpy as np
from numpy.typing import NDArray

_Bytes: TypeAlias = NDArray[np.uint8]

__all__ = ["Engine", "Mesh", "Options", "View", "Voxels", "__version__", "files_of"]
__version__: str

@type_check_only
class Facts(TypedDict):
    timings: dict[str, float]
    device: str | None
    up: str

def voxelize(engine: Engine, mesh: Mesh, options: Options) -> tuple[Voxels, Facts]: ...
def voxelize_to_svo(engine: Engine, mesh: Mesh, options: Options, path: str) -> int: ...
def load(engine: Engine, path: str, mmap: bool) -> Voxels: ...
def files_of(path: str) -> list[Path]: ...

@final
class Options:
    def __new__(
        cls,
        dims: list[int] | None,
        voxel_size: float | None,
        bounds: list[list[float]] | None,
        center: bool,
        pad: int,
        mode: str,
        fill: str,
        up: str | None,
        variant: str,
        cutoff: float | None,
        device: str,
        colors: bool,
        normals: bool,
        memory_limit: int | None,
    ) -> Options: ...

@final
class View:
    def __new__(
        cls, size: list[int], direction: str, cut: tuple[int, float] | None, up: str, device: str
    ) -> View: ...

@final
class Mesh:
    @staticmethod
    def from_file(path: str) -> Mesh: ...
    @staticmethod
    def from_arrays(
        vertices: _Bytes, faces: _Bytes, vertex_colors: _Bytes | None, face_colors: _Bytes | None
    ) -> Mesh: ...

@final
class Engine:
    def __new__(cls, threads: int) -> Engine: ...
    def take_warnings(self) -> list[str]: ...

@final
class Voxels:
    @property
    def count(self) -> int: ...
    @property
    def dims(self) -> tuple[int, int, int]: ...
    @property
    def origin(self) -> tuple[float, float, float]: ...
    @property
    def voxel_size(self) -> float: ...
    @property
    def has_colors(self) -> bool: ...
    @property
    def has_normals(self) -> bool: ...
    @property
    def octree_bytes(self) -> int: ...
    def equals(self, other: Voxels) -> bool: ...
    def fill_dense(self, engine: Engine, start: list[int], end: list[int], out: _Bytes) -> None: ...
    def fill_indices(self, engine: Engine, out: _Bytes) -> None: ...
    def fill_contains(self, engine: Engine, points: _Bytes, out: _Bytes) -> None: ...
    def count_attributes(self, engine: Engine) -> int: ...
    def fill_attributes(
        self, engine: Engine, indices: _Bytes, colors: _Bytes, normals: _Bytes
    ) -> None: ...
    def render(self, engine: Engine, view: View, path: str | None, out: _Bytes) -> None: ...
    def save(self, engine: Engine, path: str, up: str) -> None: ...
    def to_svo(self, engine: Engine) -> bytes: ...
    @staticmethod
    def from_svo(engine: Engine, bytes: bytes) -> Voxels: ...
