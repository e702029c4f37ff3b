"""The nodes of a Moho grid, from a table or a netCDF file."""

import io
import os
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy

from .. import _checks
from .._checks import Floats
from .._errors import InputError, warn
from .._extras import require
from .._files import as_path
from .._text import points
from .._text.cells import MISSING
from .._text.document import Document
from .._text.names import METRES, find_position, name_and_unit, plain_name
from .._text.raw import RawTable, as_cells
from .._text.roles import find_roles
from .._text.sources import Stream, blaming, only_stream

_ERROR = re.compile("err|unc|std|sigma|sd$")


def grid_nodes(moho: Any) -> Floats:
    """Rows of (longitude, latitude, depth), not yet checked."""
    if isinstance(moho, str | os.PathLike):
        with only_stream(as_path(moho, "moho"), "Moho") as stream, blaming(stream.name):
            if stream.head.startswith((b"CDF", b"\x89HDF")):
                nodes = _from_netcdf(stream)
            else:
                nodes = _from_table(points.read_points(Document(stream, None), 3)[0], stream.name)
        if np.any(nodes[:, 2] < 0) and not np.any(nodes[:, 2] > 0):
            warn(f"{moho}: no value is positive, so they were taken as heights.")
            nodes[:, 2] *= -1
        return nodes
    frame = points.named_columns(moho)
    if frame is not None and points.has_places(table := RawTable.of_frame(frame)):
        with blaming("moho"):
            return _from_table(table, "moho")
    return _checks.floats(moho, "moho")


def _from_table(table: RawTable, source: str) -> Floats:
    places, others = points.places(table)
    others = [k for k in others if np.any(as_cells(table.columns[k]).numbers()[1] < MISSING)]
    # A column without a name is an index, unless it is the only one.
    others = [k for k in others if table.names[k] not in ("", "row")] or others
    if not others:
        points.report(table, source)
        raise InputError(f"It has no column of depths. Its columns are {table.names!s:.500}.")
    k = others[_depth_among([table.names[k] for k in others], source)]
    depth = table.numbers(table.names[k], table.columns[k])
    points.report(table, source)
    return np.column_stack([places, _in_km(depth, name_and_unit(table.names[k])[1])])


def _depth_among(names: Sequence[str], source: str) -> int:
    plain = ["" if _ERROR.search(name) else name for name in map(plain_name, names)]
    named = [k for k, name in enumerate(plain) if "moho" in name]
    if not named and (k := find_position("depth", names)) is not None:
        return k
    choices = named or [k for k, name in enumerate(plain) if name in ("z", "zkm")]
    choices = choices or [k for k, name in enumerate(plain) if name] or [0]
    if len(choices) > 1:
        warn(
            f"{source}: {names[choices[0]]} was taken as the depth of the Moho, and not "
            f"{' or '.join(names[k] for k in choices[1:]):.200}. To choose, name only one moho."
        )
    return choices[0]


def _in_km(depth: Floats, unit: str) -> Floats:
    return depth / 1000 if unit in (*METRES, "meter", "metre") else depth


def _from_netcdf(stream: Stream) -> Floats:
    """SciPy reads the classic format, and netCDF4 the later ones."""
    data = stream.read()
    try:
        file: Any = (
            scipy.io.netcdf_file(io.BytesIO(data), maskandscale=True)
            if data[3:4] in (b"\1", b"\2")
            else require("netCDF4", "geo", "Reading netCDF-4").Dataset("moho", memory=data)
        )
        with file:
            return _from_variables(file.variables, stream)
    except (InputError, ImportError):
        raise
    except Exception as error:  # neither library has an exception of its own
        raise InputError(f"The netCDF file is truncated or damaged: {error}.") from None


def _from_variables(variables: dict[str, Any], stream: Stream) -> Floats:
    axes = [name for name, each in variables.items() if len(each.shape) == 1]
    roles = find_roles(axes, {})
    x, y = (variables[axes[roles[role]]] if role in roles else None for role in points.PLACE)
    plane = set() if x is None or y is None else {*x.dimensions, *y.dimensions}
    grids = [
        name
        for name, each in variables.items()
        if len(plane) == 2 and plane == {*_long_dimensions(each)}
    ]
    if x is None or y is None or not grids:
        raise InputError(
            f"It has no grid over longitude and latitude. Its variables are {list(variables)}."
        )
    grid = variables[grids[_depth_among(grids, stream.name)]]
    stream.budget.spend(24 * x.shape[0] * y.shape[0])
    east, north, depth = (np.ma.filled(each[:].astype(float), np.nan) for each in (x, y, grid))
    depth = depth.squeeze().T if _long_dimensions(grid)[0] in x.dimensions else depth
    unit = getattr(grid, "units", "")
    depth = _in_km(depth, plain_name(unit.decode() if isinstance(unit, bytes) else unit))
    return np.column_stack([each.ravel() for each in (*np.meshgrid(east, north), depth)])


def _long_dimensions(variable: Any) -> list[str]:
    return [
        name for name, size in zip(variable.dimensions, variable.shape, strict=True) if size > 1
    ]
