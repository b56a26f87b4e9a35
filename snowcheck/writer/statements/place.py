"""Where on Earth the pixels of a source lie.

The place is stated by the coordinates (of one or two dimensions), their bounds, the grid mapping,
its GeoTransform, and `north_up`. The user settles a disagreement by removing a statement, as with
`--set lat:bounds=`.
"""

from dataclasses import replace

import numpy as np

from snowcheck.checks.file.crs import contradictions
from snowcheck.common.errors import StampError
from snowcheck.header.edits import AddVariable, edited
from snowcheck.header.model import Array, Header, Variable, format_for_message
from snowcheck.layout import axes
from snowcheck.layout.axes import ROUNDING, Axis, degrees_of, distance
from snowcheck.layout.maps import Layout, find_layout
from snowcheck.profiles.axes import grid_centres
from snowcheck.profiles.model import Grid, Product
from snowcheck.writer.model import Request
from snowcheck.writer.source import Source
from snowcheck.writer.statements.header import stated_header
from snowcheck.writer.statements.model import Statement, disagreement, numbers_in


def settle_place(source: Source, product: Product, request: Request) -> Layout:
    """Finds the coordinates and the maps, and requires that all statements agree on them."""
    grid = product.grid
    header = _with_plain_coordinates(source, stated_header(source, request), grid)
    header = _without_rounding(header, grid, "lat")
    header = _without_rounding(header, grid, "lon")
    lat, lon = _find_axis(header, grid, "lat"), _find_axis(header, grid, "lon")
    layout = find_layout(header, product, lat, lon, request.names)
    _require_stated_directions(source, layout)
    for mapping in _grid_mappings(header, layout, product):
        _require_same_system(mapping, product)
        _require_same_transform(mapping, grid)
    return layout


def _with_plain_coordinates(source: Source, header: Header, grid: Grid) -> Header:
    """The header, with a coordinate such as lat(y, x) made into lat(y)."""
    bounds = {variable.text("bounds") for variable in header.variables.values()}
    for variable in source.header.variables.values():
        long_sides = [size for size in variable.shape if size > 2]
        if not variable.numeric or len(long_sides) != 2 or variable.name in bounds:
            continue
        for axis in ("lat", "lon"):
            if axes.says_it_is(variable, axis):
                header = edited(header, [AddVariable(_as_list(source, variable, grid))])
    return header


def _as_list(source: Source, variable: Variable, grid: Grid) -> Variable:
    """On a regular grid, each coordinate changes along one dimension only."""
    values = source.open_values(variable, ())
    corner = [slice(0, 1)] * len(variable.shape)
    edges = {}
    for position, size in enumerate(variable.shape):
        if size > 2:
            region = (*corner[:position], slice(0, size), *corner[position + 1 :])
            edges[position] = np.array(values.read(region))
    along = max(edges, key=lambda position: np.ptp(edges[position]))
    edge = edges[along]

    for region, block in source.blocks(variable):
        expected = edge.take(range(region[along].start, region[along].stop), axis=along)
        errors = np.abs(distance(variable.unpack(expected), variable.unpack(block)))
        if not (errors <= ROUNDING * grid.step).all():
            raise StampError(
                f"the source is on another grid: {variable.name} changes along both its "
                "dimensions, which it does not on a regular grid; nothing is resampled"
            )
    dimensions = (variable.dimensions[along],)
    return replace(variable, dimensions=dimensions, shape=(edge.size,), values=edge.ravel())


def _without_rounding(header: Header, grid: Grid, axis: str) -> Header:
    """On a very fine grid, single precision moves a coordinate by a visible part of a pixel.

    A value that is a centre or an edge of a pixel, as nearly as single precision can say it, is
    taken as that centre or edge.
    """
    coordinate = axes.find_coordinate(header, grid, axis)
    origin = np.array(grid.extent(axis)[0])
    half_pixel = grid.step / 2
    for variable in (coordinate, header.bounds_of(coordinate)):
        if variable is None or variable.values is None or variable.values.dtype.kind != "f":
            continue
        degrees = variable.values.astype("f8")
        is_packed = not np.array_equal(degrees, degrees_of(variable))
        if is_packed or not degrees.size or not (np.abs(degrees) <= 360).all():
            continue
        precision = np.spacing(np.float32(np.abs(degrees).max()))
        offsets = distance(origin, degrees)
        errors = offsets - np.rint(offsets / half_pixel) * half_pixel
        if precision > ROUNDING * half_pixel and (np.abs(errors) <= precision).all():
            header = edited(header, [AddVariable(replace(variable, values=degrees - errors))])
    return header


def _find_axis(header: Header, grid: Grid, axis: str) -> Axis:
    coordinate = axes.find_coordinate(header, grid, axis)
    if coordinate.size == grid.size(axis):
        for other in axes.lists_of_numbers(header):
            if other.dimensions == coordinate.dimensions and _is_coordinate(other, grid, axis):
                _require_same_degrees(coordinate, other, grid)
                _require_own_bounds(header, other, grid, axis)
        _require_own_bounds(header, coordinate, grid, axis)
    return axes.match_grid(header, coordinate, grid, axis)


def _is_coordinate(variable: Variable, grid: Grid, axis: str) -> bool:
    if axes.says_it_is(variable, axis):
        return True
    for first in (0, 1):
        if np.array_equal(degrees_of(variable), first + np.arange(variable.size)):
            return False  # the numbers of the pixels, which span a grid of one degree by chance
    return variable.is_coordinate and axes.spans_the_grid(variable, grid, axis)


def _require_same_degrees(one: Variable, other: Variable, grid: Grid) -> None:
    errors = np.abs(distance(degrees_of(one), degrees_of(other)))
    wrong = np.flatnonzero(errors > ROUNDING * grid.step)
    if wrong.size:
        remedy = "take the one that is wrong out of the source"
        raise disagreement(_about_pixel(one, wrong[0]), _about_pixel(other, wrong[0]), remedy)


def _about_pixel(coordinate: Variable, index: int) -> Statement[float]:
    return Statement(f"{coordinate.name}[{index}]", f"{degrees_of(coordinate)[index]:.8g}")


def _require_own_bounds(header: Header, coordinate: Variable, grid: Grid, axis: str) -> None:
    """Each coordinate must be the centre of its bounds, or else a corner of a pixel of the grid."""
    edges = axes.cell_edges(header, coordinate)
    if edges is None:
        return
    degrees = degrees_of(coordinate)
    are_centres = _lie_on_centres(degrees, grid, axis)
    if not are_centres and not _lie_on_centres(degrees + grid.step / 2, grid, axis):
        return  # the coordinate itself is off the grid, and that is the cause to report

    # The distances from the coordinate to its lower and its upper bound, in pixels.
    found = np.sort(distance(degrees[:, None], edges), axis=1) / grid.step
    if are_centres:
        expected = [-0.5, 0.5]
    elif found[0].mean() > 0:
        expected = [0, 1]
    else:
        expected = [-1, 0]
    wrong = np.flatnonzero(~(np.abs(found - expected) <= ROUNDING).all(axis=1))
    if wrong.size:
        index = wrong[0]
        low, high = edges[index]
        bounds: Statement[float] = Statement(
            f"{coordinate.text('bounds')}[{index}]", f"{low:.8g} to {high:.8g}"
        )
        remedy = f"if the bounds are wrong, leave them out with --set {coordinate.name}:bounds="
        raise disagreement(_about_pixel(coordinate, index), bounds, remedy)


def _lie_on_centres(degrees: Array, grid: Grid, axis: str) -> bool:
    pixels = (degrees - grid_centres(grid, axis)[0]) / grid.step
    with np.errstate(invalid="ignore"):
        return bool((np.abs(pixels - np.rint(pixels)) <= ROUNDING).all())


def _require_stated_directions(source: Source, layout: Layout) -> None:
    lat, lon = layout.lat, layout.lon
    starts_north = bool(lat.centres[0] > lat.centres[-1])
    if source.north_up is not None and source.north_up != starts_north:
        stated: Statement[float] = Statement("north_up", str(source.north_up))
        remedy = f"if the coordinate is right, use north_up={starts_north}"
        raise disagreement(stated, _about_pixel(lat.variable, 0), remedy)
    if source.runs_eastward and lon.is_reordered:
        stated = Statement("an array without coordinates", f"it starts at {lon.centres[0]:g}")
        remedy = "give every layer its coordinates"
        raise disagreement(stated, _about_pixel(lon.variable, 0), remedy)


def _grid_mappings(header: Header, layout: Layout, product: Product) -> list[Variable]:
    """The grid mappings that the layers name. If they name none, all that the source has."""
    named = []
    for layer in product.layers:
        if layer.name in layout.maps:
            text = layout.maps[layer.name].text("grid_mapping") or ""
            named.append(text.partition(":")[0].strip())
    mappings = [header.variables[name] for name in named if name in header.variables]
    return mappings or [
        variable for variable in header.variables.values() if is_grid_mapping(variable)
    ]


def is_grid_mapping(variable: Variable) -> bool:
    names = ("grid_mapping_name", "crs_wkt", "spatial_ref", "GeoTransform")
    return len(variable.shape) < 2 and any(name in variable.attributes for name in names)


def _require_same_system(mapping: Variable, product: Product) -> None:
    for attribute, expected in contradictions(mapping, product.crs).items():
        raise StampError(
            f"the source is on another grid: {mapping.name}:{attribute} is "
            f"{format_for_message(mapping.attributes[attribute])}; expected {expected}"
        )


def _require_same_transform(mapping: Variable, grid: Grid) -> None:
    """GeoTransform must describe the pixels of the grid.

    Their order does not count: GDAL writes a north-up one above rows that run either way, and
    xarray leaves it as it is when it sorts the longitudes. One that lies beyond the poles, as in
    the released SWE files, states no place at all.
    """
    numbers = numbers_in(mapping.attributes.get("GeoTransform", ""))
    if len(numbers) != 6:
        return
    west, width, row_turn, top, column_turn, height = numbers
    is_unset = numbers == [0, 1, 0, 0, 0, 1]
    if is_unset or 90 + grid.step < abs(top) <= 360:
        return

    slack = 2 * ROUNDING * grid.step
    bottom = top + height * grid.size("lat")
    fits_rows = np.allclose(sorted([top, bottom]), grid.extent("lat"), rtol=0, atol=slack)
    fits_width = abs(abs(width) - grid.step) * grid.size("lon") <= slack
    starts = np.array([grid.west, grid.east, 0])
    fits_start = np.abs(distance(starts, np.array(west))).min() <= slack
    if not (fits_rows and fits_width and fits_start and row_turn == column_turn == 0):
        name = f"{mapping.name}:GeoTransform"
        transform: Statement[float] = Statement(
            name, format_for_message(mapping.attributes["GeoTransform"])
        )
        corner = f"pixels of {grid.step:g} degree from {grid.west:g}, {grid.north:g}"
        coordinates: Statement[float] = Statement("the grid of the coordinates", corner)
        remedy = f"if the coordinates are right, leave it out with --set {name}="
        raise disagreement(transform, coordinates, remedy)
