"""--samples: a window of a product's grid is checked as that, and what is no snow product is passed over."""

import re
from dataclasses import replace

from snowcheck.checks.grid_fit import axis_values
from snowcheck.checks.subject import Subject
from snowcheck.engine.options import Options
from snowcheck.profiles.identify import of_another_project
from snowcheck.profiles.model import Grid
from snowcheck.profiles.names import parse_product_name


def may_pass_over(options: Options) -> bool:
    """A profile that was asked for says that every file is a product."""
    return options.samples and options.profile is None


def is_named_as_snow(file_name: str, options: Options) -> bool:
    """Whether the name is a product's, or near enough to be a mistake in one.

    That is so if it has two of these: the mark of the CCI, the project, a data type, a product string.
    """
    letters = _letters_and_digits(file_name)
    words = re.findall(r"[A-Z]+", file_name.upper())
    strings = {string for known in options.catalog.products.values() for string in known}
    has_mark = "ESACCI" in letters
    has_project = any(project in letters for project in options.catalog.projects)
    has_data_type = any(data_type.upper() in words for data_type in options.catalog.products)
    has_string = any(_letters_and_digits(string) in letters for string in strings)
    return sum([has_mark, has_project, has_data_type, has_string]) >= 2


def _letters_and_digits(text: str) -> str:
    return re.sub(r"[^A-Z0-9]", "", text.upper())


def is_snow_product(s: Subject, options: Options) -> bool:
    """Whether the file has the main layer of any product, or a name or id like a product's."""
    if is_named_as_snow(s.name.text, options) or is_named_as_snow(
        s.header.text("id") or "", options
    ):
        return True
    if of_another_project(s.name, options.catalog):
        return False
    variables = {name.lower() for name in s.header.variables}
    return any(name.lower() in variables for name in options.catalog.main_layers)


def as_window(s: Subject, options: Options) -> Subject:
    """With the window as its product's grid. The rules on the grid then say whether it is one."""
    if not s.profile.product or (window := _window(s)) in (None, s.product.grid):
        return s
    assert window is not None
    # A sample may have any name, and keeps that of its source as its id.
    source = parse_product_name(s.header.text("id") or "", options.catalog)
    name = source if s.name.bad_parts and not source.bad_parts else s.name
    profile = replace(s.profile, product=replace(s.product, grid=window))
    return replace(s, name=name, profile=profile, whole_grid=s.product.grid)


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
