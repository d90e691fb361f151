from pathlib import Path
from typing import Literal, TypeAlias, TypedDict, final, type_check_only

import numpy as np
from numpy.typing import NDArray

_Bytes: TypeAlias = NDArray[np.uint8]

__all__ = [
    "Engine",
    "Grid",
    "Mesh",
    "Options",
    "Texture",
    "View",
    "Voxels",
    "__version__",
    "files_of",
]
__version__: str

@type_check_only
class Facts(TypedDict):
    timings: dict[str, float]
    device: str | None
    up: str | None
    memory_limit: int | None
    has_unread_colors: bool

def voxelize(engine: Engine, mesh: Mesh, options: Options) -> tuple[Voxels, Facts]: ...
def voxelize_to_svo(engine: Engine, mesh: Mesh, options: Options, path: str) -> int: ...
def labels(
    engine: Engine, meshes: list[Mesh], names: list[str] | None, parts: bool, options: Options
) -> tuple[Voxels, Facts]: ...
def from_dense(
    engine: Engine,
    grid: Grid,
    array: _Bytes,
    dtype: str,
    x_fastest: bool,
    field: str | None,
    names: list[str] | None,
) -> Voxels: ...
def names_format(path: str) -> bool: ...
def names_mesh(path: str) -> bool: ...
def load(
    engine: Engine,
    path: str,
    mmap: bool,
    field: str | None,
    up: str | None,
    memory_limit: int | None,
) -> tuple[Voxels, str | None]: ...
def files_of(path: str) -> list[Path]: ...

@final
class Options:
    def __new__(
        cls,
        side: int | None,
        dims: list[int] | None,
        stretch: bool,
        spacing: list[float] | None,
        like: Grid | None,
        mesh_space: str | None,
        field: str | None,
        band: float | None,
        offset: float,
        hollow: float | None,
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
    def may_use_disk(self, path: str) -> bool: ...

@final
class Grid:
    @staticmethod
    def read(engine: Engine, path: str) -> Grid: ...
    @staticmethod
    def of_scan(
        dims: list[int], center: list[float], steps: list[list[float]], space: str
    ) -> Grid: ...
    @staticmethod
    def from_steps(dims: list[int], origin: list[float], steps: list[list[float]]) -> Grid: ...
    @staticmethod
    def unplaced(dims: list[int]) -> Grid: ...
    @property
    def dims(self) -> tuple[int, int, int]: ...
    @property
    def origin(self) -> tuple[float, float, float]: ...
    @property
    def first_center(self) -> tuple[float, float, float]: ...
    @property
    def spacing(self) -> tuple[float, float, float]: ...
    @property
    def steps(self) -> list[list[float]]: ...
    @property
    def space(self) -> Literal["lps", "ras"] | None: ...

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
        vertices: _Bytes,
        corners: _Bytes,
        sizes: _Bytes | None,
        vertex_colors: _Bytes | None,
        triangle_colors: _Bytes | None,
        texture: tuple[Texture, _Bytes] | None,
    ) -> Mesh: ...
    @staticmethod
    def joined(pieces: list[Mesh], name: str, up: str) -> Mesh: ...

@final
class Texture:
    def __new__(cls, width: int, height: int, pixels: _Bytes) -> Texture: ...
    def masked(self, cutoff: float) -> Texture: ...
    def blended(self) -> Texture: ...

@final
class Engine:
    def __new__(cls, threads: int) -> Engine: ...
    @property
    def is_abandoned(self) -> bool: ...
    def take_warnings(self) -> list[str]: ...

@final
class Voxels:
    @property
    def count(self) -> int: ...
    @property
    def grid(self) -> Grid: ...
    @property
    def field(self) -> Literal["label", "fraction", "distance", "unsigned"] | None: ...
    @property
    def dtype(self) -> str: ...
    def labels(self) -> list[tuple[int, str, int, tuple[int, int, int]]]: ...
    @property
    def band(self) -> float | None: ...
    def active(self, engine: Engine) -> Voxels: ...
    def fill_values(self, engine: Engine, listed: Voxels, out: _Bytes) -> None: ...
    def combine(self, engine: Engine, how: str, other: Voxels) -> Voxels: ...
    def smooth_mesh(self, engine: Engine) -> list[bytearray]: ...
    def volume(self) -> float: ...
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
    def fill_picked(self, engine: Engine, indices: _Bytes, out: _Bytes) -> None: ...
    def count_attributes(self, engine: Engine) -> int: ...
    def fill_attributes(
        self, engine: Engine, indices: _Bytes, colors: _Bytes, normals: _Bytes
    ) -> None: ...
    def render(self, engine: Engine, view: View, path: str | None, out: _Bytes) -> None: ...
    def save(
        self,
        engine: Engine,
        path: str,
        up: str | None,
        smooth: bool,
        mark_free: bool,
        memory_limit: int | None,
    ) -> None: ...
    def to_svo(self, engine: Engine) -> bytes: ...
    @staticmethod
    def from_svo(engine: Engine, bytes: bytes) -> Voxels: ...
