"""--samples: a file may be a window of a product's grid, and other data are passed over."""

import re
from dataclasses import replace

from snowcheck.checks.grid_fit import axis_values
from snowcheck.checks.subject import Subject
from snowcheck.engine.options import Options
from snowcheck.header.model import Header
from snowcheck.profiles.identify import of_another_project
from snowcheck.profiles.model import Grid
from snowcheck.profiles.names import parse_product_name


def may_pass_over(options: Options) -> bool:
    """A profile that was asked for says that every file is a product."""
    return options.samples and options.profile is None


def is_named_as_snow(file_name: str, options: Options) -> bool:
    """Whether the name is a product's, or near enough to be a mistake in one.

    That is so if it has two of these: "ESACCI", the project, a data type and a product string.
    """
    letters = _letters_and_digits(file_name)
    words = re.findall(r"[A-Z]+", file_name.upper())
    strings = set().union(*options.catalog.products.values())
    has_mark = "ESACCI" in letters
    has_project = any(project in letters for project in options.catalog.projects)
    has_data_type = any(data_type.upper() in words for data_type in options.catalog.products)
    has_string = any(_letters_and_digits(string) in letters for string in strings)
    return [has_mark, has_project, has_data_type, has_string].count(True) >= 2


def _letters_and_digits(text: str) -> str:
    return re.sub(r"[^A-Z0-9]", "", text.upper())


def is_snow_product(subject: Subject, options: Options) -> bool:
    """Whether the file has the main layer of any product, or a name or id like a product's."""
    for name in (subject.name.text, subject.header.text("id") or ""):
        if is_named_as_snow(name, options):
            return True
    if of_another_project(subject.name, options.catalog):
        return False
    variables = {name.lower() for name in subject.header.variables}
    return any(name.lower() in variables for name in options.catalog.main_layers)


def as_window(subject: Subject, options: Options) -> Subject:
    """Takes the window as the product's grid. The rules on the grid then say whether it is one."""
    if not subject.profile.product:
        return subject
    grid = subject.product.grid
    window = _window(subject.header, grid)
    if window is None or window == grid:
        return subject
    # A sample may have any name. Its id is still the name of the file that it was cut from.
    name = subject.name
    name_in_id = parse_product_name(subject.header.text("id") or "", options.catalog)
    if name.bad_parts and not name_in_id.bad_parts:
        name = name_in_id
    profile = replace(subject.profile, product=replace(subject.product, grid=window))
    return replace(subject, name=name, profile=profile, whole_grid=grid)


def _window(header: Header, grid: Grid) -> Grid | None:
    lat_edges = _outer_edges(header, grid, "lat")
    lon_edges = _outer_edges(header, grid, "lon")
    if lat_edges is None or lon_edges is None:
        return None
    south, north = lat_edges
    west, east = lon_edges
    return replace(grid, south=south, north=north, west=west, east=east)


def _outer_edges(header: Header, grid: Grid, axis: str) -> tuple[float, float] | None:
    """The edges of as many of the grid's pixels as the file has, from the file's first one on."""
    values = axis_values(header, axis)
    low, high = grid.extent(axis)
    if values is None or not low <= values.min() <= values.max() <= high:
        return None
    # The extra quarter of a pixel keeps a rounded corner coordinate in its own pixel.
    first = int((values.min() - low) / grid.step + 0.25)
    end = first + values.size
    if end > grid.size(axis):
        return None
    return round(low + first * grid.step, 8), round(low + end * grid.step, 8)
