"""`voxelize` and its keywords."""

from collections.abc import Iterable
from typing import Any, Literal

from . import _mesh
from ._arguments import Flag, Integer, Integers, Real, StrPath, known_keywords, path_name
from ._arrays import Numbers
from ._job import Job, attribute_names, keywords_but
from ._like import GridLike
from ._voxels import Voxels


@known_keywords()
def voxelize(
    mesh: _mesh.MeshLike,
    *,
    grid: Integer | Integers | None = None,
    stretch: Flag = False,
    voxel_size: Real | Numbers | None = None,
    like: GridLike | None = None,
    mesh_space: Literal["lps", "ras"] | None = None,
    bounds: Numbers | None = None,
    center: Flag = False,
    pad: Integer = 0,
    field: Literal["label", "fraction", "distance", "unsigned"] | None = None,
    band: Real | None = None,
    offset: Real = 0.0,
    hollow: Real | None = None,
    mode: Literal["solid", "conservative", "thin", "filled"] = "solid",
    fill: Literal["auto", "nonzero", "parity", "below", "box", "enclosed"] = "auto",
    up: Literal["y", "z"] | None = None,
    variant: str = "fast",
    cutoff: Real | None = None,
    device: str | Integer = "auto",
    attributes: str | Iterable[str] | None = (),
    vertex_colors: Numbers | None = None,
    threads: Integer | None = None,
    memory_limit: Real | str | None = None,
) -> Voxels:
    """Turns a mesh into voxels.

    Args:
        mesh: The path of a PLY, OBJ, STL, OFF, glTF, GLB, 3MF, COLLADA, FBX, Draco or VTK file; a
            pair (vertices, faces) of arrays, lists or CPU tensors, whose faces may be polygons; an
            object with `.vertices` and `.faces`; or a mesh or scene of trimesh, Open3D or PyVista.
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
            `render`. By default what the file states; z for STL, 3MF, VTK and PyVista, else y.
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
        attributes=attribute_names(attributes)
        | ({"color"} if vertex_colors is not None else set()),
        threads=threads,
        memory_limit=memory_limit,
    )
    return job.run(mesh, vertex_colors)


@known_keywords(keywords_but())
def voxelize_to_svo(mesh: _mesh.MeshLike, path: StrPath, **options: Any) -> int:
    """Voxelizes into an .svo file that may be larger than memory, and returns the voxels' count.

    The file has the bytes that `voxelize(mesh).save(path)` would write, and `load(path, mmap=True)`
    opens it. Its disk needs room for the result twice.

    Args:
        mesh: As for `voxelize`.
        path: The file, which appears whole or not at all.
        options: The keywords of `voxelize`, but for `field`, `attributes` and `vertex_colors`.
    """
    return Job.of(**options).run_to_svo(mesh, path_name("path", path))
