"""Checking the arguments of a picture."""

from typing import Any

from . import _native
from ._arguments import device_name, is_single, real, text, wrong_type

MAX_SIDE = 8192


def is_picture(path: str) -> bool:
    """A .png that is no stack of slices."""
    return path.lower().endswith(".png") and not _native.names_format(path)


def view_of(size: list[int], view: Any, cut: Any, up: str, device: Any) -> _native.View:
    return _native.View(
        size=size,
        direction=_direction(view),
        cut=None if cut is None else _cut(cut),
        up=up,
        device=device_name(device),
    )


def _direction(view: Any) -> str:
    if isinstance(view, str):
        return text(view)
    try:
        angles = list(view)
    except TypeError:
        raise wrong_type("view", "a side's name or (azimuth, elevation)", view) from None
    if len(angles) != 2:
        raise ValueError(
            f"view must be two angles, the azimuth and the elevation, not {len(angles)}"
        )
    return ",".join(text(it if isinstance(it, str) else real("view", it)) for it in angles)


def _cut(cut: Any) -> tuple[int, float]:
    wanted = "an axis and a share, as in ('z', 0.5)"
    if is_single(cut) and not isinstance(cut, str):
        raise wrong_type("cut", wanted, cut)
    if len(cut) != 2 or not isinstance(cut[0], str) or cut[0] not in ("x", "y", "z"):
        raise ValueError(f"cut must be {wanted}, not {cut!r}")
    return "xyz".index(cut[0]), real("the share of cut", cut[1])
