"""The result, and loading one from a file."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _dense, _native, _pictures, _slicing
from ._arguments import (
    Flag,
    Integer,
    Integers,
    Real,
    StrPath,
    byte_count,
    flag,
    is_single,
    known_keywords,
    path_name,
    sides,
    whole,
    word,
)
from ._arrays import Numbers, as_bytes, numbers
from ._engine import borrow, warn
from ._like import GridLike, grid_of
from ._pictures import is_picture

FieldName = Literal["label", "fraction", "distance", "unsigned"]


class Attributes(NamedTuple):
    """A row for each surface voxel. An attribute that was not asked for is None."""

    indices: NDArray[np.int32]
    colors: NDArray[np.uint8] | None
    normals: NDArray[np.float32] | None


class Label(NamedTuple):
    """One of the parts of a labelled volume. Pictures and files give it the sRGB `color`."""

    value: int
    name: str
    voxels: int
    color: tuple[int, int, int]


class Voxels:
    """A set of voxels and its place in space, held as a sparse octree. It never changes.

    Voxel (i, j, k) has its centre at `affine @ (i, j, k, 1)`. Unless the grid is a scan's, it spans
    `origin + [i, i + 1] * voxel_size` along x, and likewise along y and z.
    Two results are equal if their grids, voxels, values and attributes are. `|`, `&` and `-` give
    the union, the intersection and the difference of the set voxels of two on one grid.
    `voxels[key]` is `voxels.to_numpy()[key]`, without the whole array being made.
    """

    __slots__ = ("__weakref__", "_facts", "_octree", "_threads")
    _octree: _native.Voxels
    _facts: _native.Facts
    _threads: int
    # Python would otherwise loop over planes by `__getitem__`, where a caller may expect voxels.
    __iter__ = None

    def __init__(self) -> None:
        raise TypeError("Voxels come from voxvk.voxelize, voxvk.load or Voxels.from_numpy")

    @classmethod
    def _of(cls, native: _native.Voxels, facts: _native.Facts, threads: int) -> Voxels:
        voxels = cls.__new__(cls)
        voxels._octree, voxels._facts, voxels._threads = native, facts, threads
        return voxels

    @staticmethod
    @known_keywords()
    def from_numpy(
        array: Numbers,
        origin: Numbers | None = None,
        voxel_size: Real | Numbers | None = None,
        *,
        like: GridLike | None = None,
        field: FieldName | None = None,
        names: Iterable[str] | None = None,
    ) -> Voxels:
        """The opposite of `to_numpy`.

        Args:
            array: An array or a CPU tensor, indexed `[x, y, z]`. A contiguous one is read in place,
                so no other thread may change it during the call.
            origin: The minimum corner of voxel (0, 0, 0); by default (0, 0, 0).
            voxel_size: One length or three; by default 1.
            like: In place of those two, the grid of other `Voxels` or a scan, as for `voxelize`.
            field: What the numbers mean. By default 0 and one of 1, 255 and 65,535 are a mask,
                other whole numbers from 0 up labels, others from 0 to 1 fractions, and gently
                changing ones of both signs distances. 0 and any one other number are a mask too.
            names: Those of labels 1, 2, 3…
        """
        grid = None if like is None else grid_of(like)
        native = _dense.octree_of(array, origin, voxel_size, grid, field, names)
        up = like._facts["up"] if isinstance(like, Voxels) else None
        return Voxels._of(native, _facts(up), 0)

    @property
    def count(self) -> int:
        """How many voxels are set."""
        return self._octree.count

    @property
    def dims(self) -> tuple[int, int, int]:
        """The number of voxels along x, y and z."""
        return self._octree.grid.dims

    @property
    def shape(self) -> tuple[int, int, int]:
        """That of `to_numpy`, which is `dims`."""
        return self.dims

    @property
    def ndim(self) -> int:
        return 3

    @property
    def bounds(self) -> NDArray[np.float64]:
        """The minimum and the maximum corner of the box around the grid, in the shape (2, 3)."""
        grid = self._octree.grid
        edges = np.multiply(grid.steps, np.reshape(grid.dims, (3, 1)))
        return np.add(grid.origin, [np.minimum(edges, 0).sum(0), np.maximum(edges, 0).sum(0)])

    @property
    def origin(self) -> tuple[float, float, float]:
        """The outer corner of voxel (0, 0, 0): the minimum, if the axes are x, y and z."""
        return self._octree.grid.origin

    @property
    def voxel_size(self) -> float | Any:
        """The length of a voxel's edge; the three of `spacing`, if they differ."""
        spacing = self.spacing
        return spacing[0] if len(set(spacing)) == 1 else spacing

    @property
    def spacing(self) -> tuple[float, float, float]:
        """The lengths of a voxel's edges along the grid's three axes."""
        return self._octree.grid.spacing

    @property
    def affine(self) -> NDArray[np.float64]:
        """The 4 × 4 matrix from a voxel's index to its centre, in the mesh's coordinates."""
        grid, affine = self._octree.grid, np.eye(4)
        affine[:3] = np.transpose([*grid.steps, grid.first_center])
        return affine

    @property
    def mesh_space(self) -> Literal["lps", "ras"] | None:
        """`lps` or `ras`: how the coordinates are meant beside a scan, where that has been said."""
        return self._octree.grid.space

    @property
    def field(self) -> FieldName | None:
        """`label`, `fraction`, `distance` or `unsigned`, if the voxels have values."""
        return self._octree.field

    @property
    def band(self) -> float | None:
        """The distance, in the mesh's units, to which a band clamps the values."""
        return self._octree.band

    @property
    def dtype(self) -> np.dtype[Any]:
        """That of `to_numpy`: bool, uint8 or uint16 for labels, and else float32."""
        return np.dtype(self._octree.dtype)

    @property
    def labels(self) -> list[Label]:
        """Labels 1, 2, 3…, each with its name and its number of voxels. Empty for other voxels."""
        return [Label(*label) for label in self._octree.labels()]

    @property
    def volume(self) -> float:
        """That of the set voxels in the mesh's units, each weighed by any fraction."""
        return self._octree.volume()

    @property
    def timings(self) -> dict[str, float]:
        """Milliseconds for `load`, for each stage, and for the whole `build`. Empty if loaded.

        `host` is the part of `build` that was not spent waiting for a Vulkan device.
        """
        return dict(self._facts["timings"])

    @property
    def device(self) -> str | None:
        """`cpu`, or the name of the Vulkan device that made the voxels. None if loaded."""
        return self._facts["device"]

    @known_keywords()
    def to_numpy(self, start: Integers | None = None, stop: Integers | None = None) -> NDArray[Any]:
        """The grid, or its part from index `start` up to `stop`, as `dtype` indexed `[x, y, z]`."""
        low = self._corner("start", (0, 0, 0) if start is None else start, (0, 0, 0))
        high = self._corner("stop", self.dims if stop is None else stop, low)
        array = np.empty([b - a for a, b in zip(low, high, strict=True)], self.dtype)
        if array.size:
            with borrow(self._threads) as engine:
                self._octree.fill_dense(engine, low, high, as_bytes(array))
        return array

    def _corner(self, name: str, index: Any, least: Sequence[int]) -> list[int]:
        if is_single(index) or len(index) != 3:
            raise ValueError(f"{name} must be three indices, not {index!r}")
        dims = self.dims
        return [whole(f"{name}[{axis}]", index[axis], least[axis], dims[axis]) for axis in range(3)]

    def indices(self) -> NDArray[np.int32]:
        """A row (i, j, k) for each set voxel, in an order that depends on the voxels alone."""
        array = np.empty((self.count, 3), np.int32)
        with borrow(self._threads) as engine:
            self._octree.fill_indices(engine, as_bytes(array))
        return array

    def sparse(self) -> tuple[NDArray[np.int32], NDArray[Any]]:
        """Indices (n, 3) and values (n,): of a distance field's band, else of the set voxels."""
        with borrow(self._threads) as engine:
            listed = self._octree.active(engine)
            indices, values = (
                np.empty((listed.count, 3), np.int32),
                np.empty(listed.count, np.float32),
            )
            listed.fill_indices(engine, as_bytes(indices))
            self._octree.fill_values(engine, listed, as_bytes(values))
        return indices, values.astype(self.dtype, copy=False)

    def to_mesh(self) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
        """The vertices and faces of a smooth, watertight mesh. Distances give the truest one."""
        with borrow(self._threads) as engine:
            vertices, faces = self._octree.smooth_mesh(engine)
        return np.frombuffer(vertices).reshape(-1, 3), np.frombuffer(faces, np.int32).reshape(-1, 3)

    @known_keywords()
    def contains(self, points: Numbers) -> NDArray[np.bool_]:
        """Whether each point lies in a set voxel: from the shape (..., 3) to the shape (...)."""
        array = numbers("points", points)
        if array.shape[-1:] != (3,):
            raise ValueError(f"points must have the shape (..., 3), not {array.shape}")
        answers = np.empty(array.shape[:-1], np.bool_)
        positions = as_bytes(np.ascontiguousarray(array, np.float64))
        with borrow(self._threads) as engine:
            self._octree.fill_contains(engine, positions, as_bytes(answers))
        return answers

    def attributes(self) -> Attributes:
        """The surface voxels, with their sRGB colours and unit normals.

        Of a solid, those are the voxels with an exposed face.
        """
        has_colors, has_normals = self._octree.has_colors, self._octree.has_normals
        if not (has_colors or has_normals):
            raise ValueError(
                "these voxels have no attributes; voxelize with attributes=['color', 'normal']"
            )
        with borrow(self._threads) as engine:
            rows = self._octree.count_attributes(engine)
            indices = np.empty((rows, 3), np.int32)
            colors = np.empty((rows if has_colors else 0, 3), np.uint8)
            normals = np.empty((rows if has_normals else 0, 3), np.float32)
            self._octree.fill_attributes(
                engine, as_bytes(indices), as_bytes(colors), as_bytes(normals)
            )
        return Attributes(indices, colors if has_colors else None, normals if has_normals else None)

    @known_keywords()
    def save(
        self,
        path: StrPath,
        *,
        up: Literal["y", "z"] | None = None,
        smooth: Flag = False,
        mark_free: Flag = False,
    ) -> None:
        """Writes a file, which appears whole or not at all.

        Args:
            path: Its extension picks the format: svo, npy, npz, binvox, vox, vdb, nrrd, seg.nrrd,
                nii, nii.gz, vti, tif, octree, bt, ply, glb, obj, stl, or png for a picture. A name
                like z%04d.png gives a slice for each z.
            up: The mesh's up axis, for .vox and .png. By default that of `voxelize`, or the one
                that a loaded .svo notes; else y.
            smooth: Gives an .stl, .obj, .ply or .glb the mesh of `to_mesh`.
            mark_free: In a .bt, marks the rest of the grid as free, where it would be unknown.
        """
        name = path_name("path", path)
        smooth, mark_free = flag("smooth", smooth), flag("mark_free", mark_free)
        if smooth and not _native.names_mesh(name):
            raise ValueError(f"{name}: smooth is for meshes; write .stl, .obj, .ply or .glb")
        if mark_free and not name.lower().endswith(".bt"):
            raise ValueError(f"{name}: mark_free is for OctoMaps, whose name ends in .bt")
        shows_colors = name.lower().endswith((".vox", ".glb", ".obj", ".ply")) or is_picture(name)
        if shows_colors and not smooth and self._facts["has_unread_colors"]:
            warn('the mesh has colours; voxelize with attributes="color" to keep them', name)
        if is_picture(name):
            self.render(name, up=up)
            return
        with borrow(self._threads, about=name) as engine:
            limit = self._facts["memory_limit"]
            self._octree.save(engine, name, self._up(up), smooth, mark_free, limit)

    def _up(self, up: Any) -> str | None:
        return self._facts["up"] if up is None else word("up", up, "z")

    @known_keywords()
    def render(
        self,
        path: StrPath | None = None,
        *,
        size: Integer | Integers = (800, 600),
        view: str | Sequence[Real] | NDArray[Any] = "corner",
        cut: tuple[Literal["x", "y", "z"], Real] | None = None,
        up: Literal["y", "z"] | None = None,
        device: str | Integer = "auto",
    ) -> NDArray[np.uint8]:
        """Draws the voxels, and returns sRGB in the shape (height, width, 3).

        Args:
            path: A .png file to write as well.
            size: The width and the height, or one number for a square.
            view: corner, front, back, left, right, top, bottom, or (azimuth, elevation) in degrees.
            cut: Shows the inside: an axis and a share of the model, as in ("z", 0.5).
            up: As for `save`.
            device: auto takes any Vulkan device, else the CPU.
        """
        name = None if path is None else path_name("path", path)
        if name is not None and not is_picture(name):
            raise ValueError(f"{name}: a picture's name must end in .png, and number no slices")
        width, height = sides("size", size, 2, _pictures.MAX_SIDE)
        checked = _pictures.view_of([width, height], view, cut, self._up(up) or "y", device)
        pixels = np.empty((height, width, 3), np.uint8)
        with borrow(self._threads) as engine:
            self._octree.render(engine, checked, name, as_bytes(pixels))
        return pixels

    def __getitem__(self, key: Any) -> Any:
        return _slicing.pick(self, key)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("an octree cannot become an array without a copy")
        return np.asarray(self.to_numpy(), dtype)

    def __or__(self, other: Voxels) -> Voxels:
        return self._combine("union", other) if isinstance(other, Voxels) else NotImplemented

    def __and__(self, other: Voxels) -> Voxels:
        return self._combine("intersect", other) if isinstance(other, Voxels) else NotImplemented

    def __sub__(self, other: Voxels) -> Voxels:
        return self._combine("subtract", other) if isinstance(other, Voxels) else NotImplemented

    def _combine(self, how: str, other: Voxels) -> Voxels:
        with borrow(self._threads) as engine:
            native = self._octree.combine(engine, how, other._octree)
        facts = _facts(self._facts["up"], self._facts["memory_limit"])
        return Voxels._of(native, facts, self._threads)

    def __eq__(self, other: object) -> bool:
        return self._octree.equals(other._octree) if isinstance(other, Voxels) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.count, self.dims, self.origin, self.voxel_size))

    def __repr__(self) -> str:
        return (
            f"<voxvk.Voxels count={self.count} dims={self.dims} origin={self.origin} "
            f"voxel_size={self.voxel_size}{f' field={self.field}' if self.field else ''}>"
        )

    def __sizeof__(self) -> int:
        return object.__sizeof__(self) + self._octree.octree_bytes

    def __getstate__(self) -> dict[str, Any]:
        with borrow(self._threads) as engine:
            svo = self._octree.to_svo(engine)
        return {"svo": svo, "facts": self._facts, "threads": self._threads}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._facts, self._threads = _facts() | state["facts"], state["threads"]
        with borrow(self._threads) as engine:
            self._octree = _native.Voxels.from_svo(engine, state["svo"])


def _facts(up: str | None = None, memory_limit: int | None = None) -> _native.Facts:
    """Of voxels that no job has made."""
    return {
        "timings": {},
        "device": None,
        "up": up,
        "memory_limit": memory_limit,
        "has_unread_colors": False,
    }


@known_keywords()
def load(
    path: StrPath,
    *,
    mmap: Flag = False,
    field: FieldName | None = None,
    up: Literal["y", "z"] | None = None,
    memory_limit: Real | str | None = None,
) -> Voxels:
    """Reads an .svo, .npy, .npz, .binvox, .vox, NRRD, NIfTI, .vti or TIFF file, by its content.

    Args:
        mmap: A large .svo stays on the disk, and must not be changed while the result lives.
        field: What the numbers of an .npy mean. Without it, that must hold a mask. Its voxels
            have size 1; `Voxels.from_numpy` takes another.
        up: The axis that is up. A .vox is turned to it; by default to the one it was saved with.
        memory_limit: As for `voxelize`.
    """
    name, limit = path_name("path", path), byte_count(memory_limit)
    meaning = None if field is None else word("field", field, "distance")
    axis = None if up is None else word("up", up, "z")
    with borrow(0, about=name) as engine:
        native, axis = _native.load(engine, name, flag("mmap", mmap), meaning, axis, limit)
    return Voxels._of(native, _facts(axis, limit), 0)
