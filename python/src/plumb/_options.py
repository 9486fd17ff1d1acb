"""The keywords, and how they are spelled for the engine, which alone judges them."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, TypeAlias, TypedDict

import numpy as np

Path: TypeAlias = str | os.PathLike[str]
Distance: TypeAlias = float | str
"""A number of map units, or a length such as "500m" or "2km"."""
Texts: TypeAlias = str | Sequence[str]
System: TypeAlias = object
"""A coordinate system: a code such as "EPSG:4326", WKT, PROJJSON or a pyproj.CRS."""


class OpenOptions(TypedDict, total=False):
    id: str | None
    layer: str | None
    crs: System
    encoding: str | None
    cut_antimeridian: bool
    radius: str | None
    memory: int | str | None
    threads: int | None
    temp_dir: Path | None


class BuildOptions(OpenOptions, total=False):
    force: bool
    disjoint: bool
    to_crs: System
    block_size: int | str | None
    epsilon: float | None


class PointOptions(TypedDict, total=False):
    where: Texts | None
    points_crs: System


class LocateOptions(PointOptions, total=False):
    one: bool
    nearest: Distance | None
    within: Distance | None


class TableOptions(TypedDict, total=False):
    x: str | None
    y: str | None
    decimal: Literal["point", "comma"] | None
    cell_order: Literal["latlon", "lonlat"] | None
    fields: Texts | None
    prefix: str | None
    pairs: bool


class JoinOptions(LocateOptions, TableOptions, total=False):
    unmatched: Literal["keep", "drop", "only"] | None
    count: bool
    sum: Texts | None
    mean: Texts | None
    min: Texts | None
    max: Texts | None


class TrackOptions(PointOptions, TableOptions, total=False):
    time: str | None
    margin: Distance | None


Setting: TypeAlias = tuple[str, str]
"""The name of a flag, and one value for it."""


def settings_of(keywords: Mapping[str, object]) -> list[Setting]:
    """Spells keywords as flags. None leaves one out, and a list repeats it."""
    settings = []
    for keyword, given in keywords.items():
        if given is None:
            continue
        values = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        texts = [_text_of(value) for value in values]
        if keyword == "fields":  # one value, which is a row of CSV
            texts = [",".join('"' + name.replace('"', '""') + '"' for name in texts)]
        settings += [(keyword.replace("_", "-"), text) for text in texts]
    return settings


def _text_of(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, os.PathLike):
        return os.path.abspath(os.fsdecode(value))
    return str(value)
