"""Many files, or one large grid, on a Dask cluster. Needs the extra `voxvk[dask]`."""

try:
    from ._array import to_array
    from ._files import FileResult, voxelize_files
except ModuleNotFoundError as error:
    if (error.name or "").partition(".")[0] not in ("dask", "distributed"):
        raise
    raise ModuleNotFoundError(
        "voxvk.dask needs Dask; install voxvk with its extra, as voxvk[dask]", name=error.name
    ) from error

__all__ = ["FileResult", "to_array", "voxelize_files"]

# Pickles then hold the public name, which lasts.
FileResult.__module__ = __name__
