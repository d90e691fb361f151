"""The result, and loading one from a file."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native
from ._arrays import StrPath, as_bytes, numbers, sides, whole
from ._engine import borrow

_MAX_PICTURE_SIDE = 8192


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
    """

    __slots__ = ("__weakref__", "_facts", "_octree", "_threads")
    _octree: _native.Voxels
    _facts: _native.Facts
    _threads: int

    def __init__(self) -> None:
        raise TypeError("Voxels come from voxvk.voxelize or voxvk.load")

    @classmethod
    def _of(cls, native: _native.Voxels, facts: _native.Facts, threads: int) -> Voxels:
        voxels = cls.__new__(cls)
        voxels._octree, voxels._facts, voxels._threads = native, facts, threads
        return voxels

    @property
    def count(self) -> int:
        """How many voxels are set."""
        return self._octree.count

    @property
    def dims(self) -> tuple[int, int, int]:
        """The number of voxels along x, y and z."""
        return self._octree.grid.dims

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
    def mesh_space(self) -> str | None:
        """`lps` or `ras`: how the coordinates are meant beside a scan, where that has been said."""
        return self._octree.grid.space

    @property
    def field(self) -> str | None:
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

    def to_numpy(
        self, start: Sequence[int] | None = None, stop: Sequence[int] | None = None
    ) -> NDArray[Any]:
        """The grid, or its part from index `start` up to `stop`, as `dtype` indexed `[x, y, z]`."""
        low = self._corner("start", (0, 0, 0) if start is None else start, (0, 0, 0))
        high = self._corner("stop", self.dims if stop is None else stop, low)
        array = np.empty([b - a for a, b in zip(low, high, strict=True)], self.dtype)
        if array.size:
            with borrow(self._threads) as engine:
                self._octree.fill_dense(engine, low, high, as_bytes(array))
        return array

    def _corner(self, name: str, index: Sequence[int], least: Sequence[int]) -> list[int]:
        if not hasattr(index, "__len__") or len(index) != 3:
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

    def contains(self, points: ArrayLike) -> NDArray[np.bool_]:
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

    def save(
        self,
        path: StrPath,
        *,
        up: Literal["y", "z"] | None = None,
        smooth: bool = False,
        mark_free: bool = False,
    ) -> None:
        """Writes a file, which appears whole or not at all.

        Args:
            path: Its extension picks the format: svo, npy, npz, binvox, vox, vdb, nrrd, seg.nrrd,
                nii, nii.gz, vti, tif, octree, bt, ply, glb, obj, stl, or png for a picture. A name
                like z%04d.png gives a slice for each z.
            up: The mesh's up axis, for .vox and .png. By default that of `voxelize`; y if loaded.
            smooth: Gives an .stl, .obj, .ply or .glb the mesh of `to_mesh`.
            mark_free: In a .bt, marks the rest of the grid as free, where it would be unknown.
        """
        name = os.fsdecode(path)
        if smooth and not name.lower().endswith((".stl", ".obj", ".ply", ".glb")):
            raise ValueError(f"{name}: smooth is for meshes; write .stl, .obj, .ply or .glb")
        if mark_free and not name.lower().endswith(".bt"):
            raise ValueError(f"{name}: mark_free is for OctoMaps, whose name ends in .bt")
        if is_picture(name):
            self.render(name, up=up)
            return
        with borrow(self._threads, about=name) as engine:
            self._octree.save(engine, name, up or self._facts["up"], bool(smooth), bool(mark_free))

    def render(
        self,
        path: StrPath | None = None,
        *,
        size: int | Sequence[int] = (800, 600),
        view: str | tuple[float, float] = "corner",
        cut: tuple[Literal["x", "y", "z"], float] | None = None,
        up: Literal["y", "z"] | None = None,
        device: str | int = "auto",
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
        name = None if path is None else os.fsdecode(path)
        if name is not None and not is_picture(name):
            raise ValueError(f"{name}: a picture's name must end in .png, and number no slices")
        if cut is not None and (len(cut) != 2 or cut[0] not in ("x", "y", "z")):
            raise ValueError(f"cut must be an axis and a share, as in ('z', 0.5), not {cut!r}")
        width, height = sides("size", size, 2, _MAX_PICTURE_SIDE)
        checked = _native.View(
            size=[width, height],
            direction=view if isinstance(view, str) else ",".join(map(str, view)),
            cut=None if cut is None else ("xyz".index(cut[0]), cut[1]),
            up=up or self._facts["up"],
            device=str(device),
        )
        pixels = np.empty((height, width, 3), np.uint8)
        with borrow(self._threads) as engine:
            self._octree.render(engine, checked, name, as_bytes(pixels))
        return pixels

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
        facts: _native.Facts = {"timings": {}, "device": None, "up": self._facts["up"]}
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
        self._facts, self._threads = state["facts"], state["threads"]
        with borrow(self._threads) as engine:
            self._octree = _native.Voxels.from_svo(engine, state["svo"])


def load(path: StrPath, *, mmap: bool = False) -> Voxels:
    """Reads an .svo, .npy or .binvox file. The content decides which.

    With `mmap`, a large .svo stays on the disk, and must not be changed while the result lives.
    """
    name = os.fsdecode(path)
    with borrow(0, about=name) as engine:
        native = _native.load(engine, name, bool(mmap))
    return Voxels._of(native, {"timings": {}, "device": None, "up": "y"}, 0)


def is_picture(path: str) -> bool:
    """A .png that is no stack of slices."""
    return path.lower().endswith(".png") and not _native.names_format(path)
