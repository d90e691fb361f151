"""`voxelize` and its keywords."""

import os
import re
from collections.abc import Iterable, Sequence, Sized
from typing import Any, Literal, NamedTuple

from numpy.typing import ArrayLike

from . import _mesh, _native
from ._arrays import numbers, sides, whole
from ._engine import borrow
from ._like import MAX_DIM, GridLike, grid_of
from ._voxels import Voxels

_MAX_THREADS = 1024
_ATTRIBUTES = {
    "color": "color",
    "colors": "color",
    "colour": "color",
    "normal": "normal",
    "normals": "normal",
}


def voxelize(
    mesh: _mesh.MeshLike,
    *,
    grid: int | Sequence[int] | None = None,
    stretch: bool = False,
    voxel_size: ArrayLike | None = None,
    like: GridLike | None = None,
    mesh_space: Literal["lps", "ras"] | None = None,
    bounds: ArrayLike | None = None,
    center: bool = False,
    pad: int = 0,
    field: Literal["label", "fraction", "distance", "unsigned"] | None = None,
    band: float | None = None,
    offset: float = 0.0,
    hollow: float | None = None,
    mode: Literal["solid", "conservative", "thin", "filled"] = "solid",
    fill: Literal["auto", "nonzero", "parity", "below", "box", "enclosed"] = "auto",
    up: Literal["y", "z"] | None = None,
    variant: str = "fast",
    cutoff: float | None = None,
    device: str | int = "auto",
    attributes: str | Iterable[str] = (),
    vertex_colors: ArrayLike | None = None,
    threads: int | None = None,
    memory_limit: int | str | None = None,
) -> Voxels:
    """Turns a triangle mesh into voxels.

    Args:
        mesh: The path of a PLY, OBJ, STL, OFF, glTF, GLB, 3MF, COLLADA, FBX, Draco or VTK file; a
            pair (vertices, faces) of (n, 3) arrays; or an object with `.vertices` and `.faces`.
        grid: N for N×N×N voxels, which the mesh's longest side spans, or the three dims. 256 if
            there is no `voxel_size` either.
        stretch: Lets the box span the dims exactly on every axis, so that voxels need not be cubes.
        voxel_size: Voxels of this size, or of one for each axis, and as few as cover the mesh.
        like: Just the grid of this image: a path (.nii, .nii.gz, .nrrd, .nhdr, .mha, .mhd or a
            voxel file), a nibabel or SimpleITK image, or `Voxels`. The result is indexed as
            nibabel's arrays are; SimpleITK's are its transpose.
        mesh_space: How the mesh's coordinates are meant beside a scan. As in 3D Slicer, they are
            LPS unless the file's header says SPACE=RAS. Points from a nibabel affine are RAS.
        bounds: The box to cover in place of the mesh's own: the minimum corner and the maximum.
        center: Whether to centre the box in the grid.
        pad: Voxels to keep free on every side.
        field: Gives each voxel a value, as `labels`, `fractions` and `distance` do.
        band: Clamps distances to so many voxels, so that time and memory follow the surface.
        offset: Grows the solid by a distance in the mesh's units, or shrinks it by a negative one.
            In a surface mode it thickens the sheet on both sides.
        hollow: Leaves a wall of this thickness.
        mode: Sets the voxels whose centre is inside (solid), all that touch the surface
            (conservative), a 6-separating surface (thin), or the first two together (filled).
        fill: What inside means. auto takes closed parts, and whatever else the surface seals in
            once its holes are closed; enclosed also fills cavities. below takes all under the
            surface, and box all behind it up to its bounding box. nonzero and parity take the mesh
            as it is.
        up: The axis that points up, for the fill below and as the result's default in `save` and
            `render`. By default what the file states; z for STL, 3MF and VTK, else y.
        variant: The method, as on the command line.
        cutoff: For the variant hybrid, the area in square voxels from which a triangle is drawn.
            By default 3, or 2048 on a software device.
        device: auto, cpu, vulkan, or the index or part of the name of a Vulkan device.
        attributes: "color", "normal" or both, for each surface voxel.
        vertex_colors: A row of sRGB for each vertex, as integers to 255 or floats to 1. Implies
            the attribute "color".
        threads: For this call and the result's methods. One for each core by default.
        memory_limit: Bytes, or a text like "2G". By default, what the machine can spare.

    Raises:
        ValueError, TypeError: An argument or the file's content is wrong.
        OSError: The file cannot be read.
        MemoryError: The job does not fit.
        RuntimeError: The device is missing or fails.
    """
    job = Job.of(
        grid=grid,
        stretch=stretch,
        voxel_size=voxel_size,
        like=like,
        mesh_space=mesh_space,
        field=field,
        band=band,
        offset=offset,
        hollow=hollow,
        bounds=bounds,
        center=center,
        pad=pad,
        mode=mode,
        fill=fill,
        up=up,
        variant=variant,
        cutoff=cutoff,
        device=device,
        attributes=_attribute_names(attributes)
        | ({"color"} if vertex_colors is not None else set()),
        threads=threads,
        memory_limit=memory_limit,
    )
    return job.run(mesh, vertex_colors)


def voxelize_to_svo(mesh: _mesh.MeshLike, path: str | os.PathLike[str], **options: Any) -> int:
    """Voxelizes into an .svo file that may be larger than memory, and returns the voxels' count.

    The file has the bytes that `voxelize(mesh).save(path)` would write, and `load(path, mmap=True)`
    opens it. Its disk needs room for the result twice.

    Args:
        mesh: As for `voxelize`.
        path: The file, which appears whole or not at all.
        options: The keywords of `voxelize`, but for `field`, `attributes` and `vertex_colors`.
    """
    return Job.of(**options).run_to_svo(mesh, os.fsdecode(path))


class Job(NamedTuple):
    """Checked keywords, which can be run on any number of meshes."""

    options: _native.Options
    wants_colors: bool
    threads: int

    @staticmethod
    def of(
        *,
        grid: int | Sequence[int] | None = None,
        stretch: bool = False,
        voxel_size: ArrayLike | None = None,
        like: GridLike | None = None,
        mesh_space: str | None = None,
        field: str | None = None,
        band: float | None = None,
        offset: float = 0.0,
        hollow: float | None = None,
        bounds: ArrayLike | None = None,
        center: bool = False,
        pad: int = 0,
        mode: str = "solid",
        fill: str = "auto",
        up: str | None = None,
        variant: str = "fast",
        cutoff: float | None = None,
        device: str | int = "auto",
        attributes: str | Iterable[str] = (),
        threads: int | None = None,
        memory_limit: int | str | None = None,
    ) -> "Job":
        sizing = {"grid": grid, "voxel_size": voxel_size, "like": like}
        if len(given := [name for name, value in sizing.items() if value is not None]) > 1:
            raise ValueError(f"{given[0]} and {given[1]} exclude each other; give one of them")
        names = _attribute_names(attributes)
        dims = None if grid is None else sides("grid", grid, 3, MAX_DIM)
        is_cube = dims is not None and not isinstance(grid, Sized)
        options = _native.Options(
            side=dims[0] if dims and is_cube else None,
            dims=None if is_cube else dims,
            stretch=bool(stretch),
            spacing=None if voxel_size is None else _spacing(voxel_size),
            like=None if like is None else grid_of(like),
            mesh_space=mesh_space,
            field=field,
            band=band,
            offset=offset,
            hollow=hollow,
            bounds=None if bounds is None else _corners(bounds),
            center=bool(center),
            pad=whole("pad", pad, 0, MAX_DIM),
            mode=mode,
            fill=fill,
            up=up,
            variant=variant,
            cutoff=cutoff,
            device=str(device),
            colors="color" in names,
            normals="normal" in names,
            memory_limit=None if memory_limit is None else _byte_count(memory_limit),
        )
        threads = 0 if threads is None else whole("threads", threads, 1, _MAX_THREADS)
        return Job(options, "color" in names, threads)

    def run(self, mesh: _mesh.MeshLike, vertex_colors: ArrayLike | None = None) -> Voxels:
        source = _mesh.convert(mesh, vertex_colors, self.wants_colors)
        with borrow(self.threads, about=_mesh.path_of(mesh)) as engine:
            native, facts = _native.voxelize(engine, source, self.options)
        return Voxels._of(native, facts, self.threads)

    def run_to_svo(self, mesh: _mesh.MeshLike, path: str) -> int:
        source = _mesh.convert(mesh, None, False)
        with borrow(self.threads, about=_mesh.path_of(mesh)) as engine:
            return _native.voxelize_to_svo(engine, source, self.options, path)


def _attribute_names(attributes: str | Iterable[str]) -> set[str]:
    names = attributes.split(",") if isinstance(attributes, str) else attributes
    try:
        return {_ATTRIBUTES[str(name).strip().lower()] for name in names}
    except KeyError as name:
        raise ValueError(f"unknown attribute {name}; use color or normal") from None


def _spacing(voxel_size: Any) -> list[float]:
    if hasattr(voxel_size, "__float__") and not getattr(voxel_size, "ndim", 0):
        return [float(voxel_size)] * 3
    sizes = numbers("voxel_size", voxel_size)
    if sizes.shape not in ((1,), (3,)):
        raise ValueError(f"voxel_size must be one number or three, not {voxel_size!r}")
    return [float(size) for size in sizes] * (3 // len(sizes))


def _corners(bounds: ArrayLike) -> list[list[float]]:
    array = numbers("bounds", bounds)
    if array.shape not in ((6,), (2, 3)):
        raise ValueError(
            "bounds must be the minimum corner and then the maximum, in the shape (2, 3) or (6,), "
            f"not {array.shape}"
        )
    return [[float(value) for value in corner] for corner in array.reshape(2, 3)]


def _byte_count(size: int | str) -> int:
    """As on the command line, K, M, G and T are powers of 1024, but of 1000 with just a B."""
    if isinstance(size, str):
        match = re.fullmatch(r"(\d+\.?\d*|\.\d+) *(?:([kmgt])(i?b?)|b?)", size.strip().lower())
        if not match:
            raise ValueError(f"memory_limit must be bytes or a size like '1.5G', not {size!r}")
        number, prefix, suffix = match.groups()
        power = "kmgt".index(prefix) + 1 if prefix else 0
        size = int(float(number) * (1000 if suffix == "b" else 1024) ** power)
    return whole("memory_limit, in bytes,", size, 1 << 20, (1 << 64) - 1)
