"""--samples: a window of a product's grid is checked as that, and what is no snow product is passed over."""

from dataclasses import replace

from snowcheck.checks.expected import axis_values
from snowcheck.checks.premises import Premise
from snowcheck.checks.subject import Subject
from snowcheck.engine.options import Options
from snowcheck.profiles.model import Grid
from snowcheck.profiles.names import parse_product_name


def is_named_as_snow(file_name: str, options: Options) -> bool:
    return "ESACCI" in file_name.upper() and any(project in file_name.upper() for project in options.catalog.projects)


def is_snow_product(s: Subject, options: Options) -> bool:
    """A profile that was asked for holds for every file, so it alone makes none a product."""
    has_key_layer = bool(s.profile.product) and s.product.layers[0].name in s.header.variables
    return has_key_layer or any(is_named_as_snow(name, options) for name in (s.name.text, s.header.text("id") or ""))


def as_window(s: Subject, options: Options) -> Subject:
    """With the window as its product's grid. The rules on the grid then say whether it is one."""
    if not s.profile.product or (window := _window(s)) in (None, s.product.grid):
        return s
    assert window is not None
    # A sample may have any name, and keeps that of its source as its id.
    source = parse_product_name(s.header.text("id") or "", options.catalog)
    name = source if s.name.bad_parts and not source.bad_parts else s.name
    profile = replace(s.profile, product=replace(s.product, grid=window))
    return replace(
        s, name=name, profile=profile, whole_grid=s.product.grid, broken=frozenset({(Premise.WHOLE_MAP, None)})
    )


def _window(s: Subject) -> Grid | None:
    """The pixels of the product's grid that start where the coordinates do, and are as many."""
    grid, edges = s.product.grid, []
    for axis in ("lat", "lon"):
        values = axis_values(s.header, axis)
        low, high = grid.extent(axis)
        if values is None or not low <= values.min() <= values.max() <= high:
            return None
        first = int((values.min() - low) / grid.step + 0.25)
        if first + values.size > grid.size(axis):
            return None
        edges += [round(low + number * grid.step, 8) for number in (first, first + values.size)]
    south, north, west, east = edges
    return replace(grid, south=south, north=north, west=west, east=east)
