"""Exact voxelization of triangle meshes into sparse voxel octrees.

>>> voxels = voxvk.voxelize("gear.stl", grid=512)
>>> voxels.to_numpy()
>>> voxels.save("gear.vdb")

`voxvk.dask` spreads many files, or one large grid, over a cluster.
"""

from ._engine import VoxvkWarning
from ._fields import distance, fractions, labels
from ._native import __version__
from ._voxelize import voxelize, voxelize_to_svo
from ._voxels import Attributes, Label, Voxels, load

__all__ = [
    "Attributes",
    "Label",
    "Voxels",
    "VoxvkWarning",
    "__version__",
    "distance",
    "fractions",
    "labels",
    "load",
    "voxelize",
    "voxelize_to_svo",
]

# Pickles and tracebacks then hold the public names, which last.
for _public in set(__all__) - {"__version__"}:
    globals()[_public].__module__ = __name__
