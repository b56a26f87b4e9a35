"""Plans the new file for one day of a source that is converted."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from snowcheck.common.isotime import midnight
from snowcheck.header.model import Array, Header, Variable, same, type_name
from snowcheck.layout.maps import declaration, reserved_names
from snowcheck.layout.times import find_times, moment_at
from snowcheck.profiles.axes import DIMENSIONS
from snowcheck.writer.model import Change
from snowcheck.writer.planning import leftovers
from snowcheck.writer.planning.differences import plain
from snowcheck.writer.planning.headers import (
    coordinate,
    header_of,
    layer_variable,
    map_variable,
    time_coordinate,
)
from snowcheck.writer.planning.tiles import chunks_for
from snowcheck.writer.source import Source
from snowcheck.writer.statements.conversion import SettledSource
from snowcheck.writer.statements.day import Step
from snowcheck.writer.statements.place import is_grid_mapping

_LARGEST_TABLE = 2**20  # values; a table is held in memory


@dataclass(frozen=True)
class Conversion:
    settled: SettledSource
    step: Step
    header: Header  # of the new file, before it is stamped
    tables: tuple[str, ...]  # the variables that lie along no dimension of the maps
    changes: tuple[Change, ...]  # against the source


def plan_conversion(settled: SettledSource, step: Step) -> Conversion:
    layout, old = settled.layout, settled.source.header
    tables = list(_tables(settled))
    variables = [
        time_coordinate(settled.subject.product, step.day, leftovers.of_axis(layout.time)),
        coordinate("lat", layout.lat.centres, leftovers.of_axis(layout.lat.variable)),
        coordinate("lon", layout.lon.centres, leftovers.of_axis(layout.lon.variable)),
        *(_new_map(settled, name) for name in layout.maps),
        *tables,
    ]

    # The name in the new file of each variable that it keeps, by its name in the source.
    new_names = {layout.lat.variable.name: "lat", layout.lon.variable.name: "lon"}
    if layout.time:
        new_names[layout.time.name] = "time"
    new_names |= {variable.name: name for name, variable in layout.maps.items()}
    new_names |= {table.name: table.name for table in tables}

    dimensions = {layout.lat.dimension: "lat", layout.lon.dimension: "lon"}
    dimensions[layout.time_dimension or "time"] = "time"
    for position, variable in enumerate(variables):
        attributes = leftovers.with_valid_references(variable, old, dimensions | new_names)
        variables[position] = replace(variable, attributes=attributes)

    new = header_of(variables, leftovers.of_file(old.attributes))
    changes = [
        *_changes(old, new, new_names, reserved_names(settled.subject.product)),
        *_changes_of_place_and_time(settled, step, new),
    ]
    if not settled.source.name:  # arrays had no layout as a file that would be worth recording
        changes = [change for change in changes if change.attribute]
    return Conversion(settled, step, new, tuple(table.name for table in tables), tuple(changes))


def _new_map(settled: SettledSource, name: str) -> Variable:
    product, profile = settled.subject.product, settled.subject.profile
    old, layer = settled.layout.maps[name], product.layer(name)
    if layer is None:
        new = map_variable(product, name, type_name(old.dtype), leftovers.of_other(old, profile))
    else:
        new = layer_variable(product, layer, leftovers.of_layer(old, profile))
    return replace(new, chunks=chunks_for(new, old, settled.layout))


def _tables(settled: SettledSource) -> Iterator[Variable]:
    """The producer's own numbers that lie along none of the maps' dimensions."""
    layout, header = settled.layout, settled.source.header
    reserved = reserved_names(settled.subject.product)
    dimensions = set(DIMENSIONS)
    for variable in layout.maps.values():
        dimensions.update(variable.dimensions)
    taken = {*reserved, "crs", *layout.maps, *(variable.name for variable in layout.maps.values())}
    for time in find_times(header):
        taken.update([time.name, time.text("bounds") or ""])

    for name, variable in header.variables.items():
        if name in taken or not variable.numeric or dimensions.intersection(variable.dimensions):
            continue
        is_described = {"long_name", "standard_name", "units"} & variable.attributes.keys()
        is_band_number = name == "band" and not is_described
        if is_band_number or is_grid_mapping(variable) or not 0 < variable.size <= _LARGEST_TABLE:
            continue
        yield Variable(
            name,
            type_name(variable.dtype),
            variable.dimensions,
            variable.shape,
            leftovers.of_other(variable, settled.subject.profile),
            _all_values(settled.source, variable),
        )


def _all_values(source: Source, variable: Variable) -> Array:
    if variable.values is not None:
        return variable.values
    region = tuple(slice(0, size) for size in variable.shape)
    return np.array(source.open_values(variable, ()).read(region))


def _changes(
    old: Header, new: Header, new_names: Mapping[str, str], made_anew: set[str]
) -> Iterator[Change]:
    if old.data_model != new.data_model:
        yield Change("file format", None, old.data_model, new.data_model)
    for name, variable in old.variables.items():
        if name not in new_names:
            yield Change(name, None, declaration(variable), None)
            if name in made_anew:  # stamping makes it again, but perhaps with other attributes
                yield from _attribute_changes(name, variable, replace(variable, attributes={}))
            continue
        successor = new.variables[new_names[name]]
        if declaration(successor) != declaration(variable):
            yield Change(successor.name, None, declaration(variable), declaration(successor))
        yield from _attribute_changes(successor.name, variable, successor)
    for path in old.groups:
        yield Change(path, None, f"group {path}", None)
    yield from _attribute_changes(None, old, new)


def _attribute_changes(
    owner: str | None, old: Variable | Header, new: Variable | Header
) -> Iterator[Change]:
    for name, value in old.attributes.items():
        if not same(value, new.attributes.get(name)):
            yield Change(owner, name, plain(value), plain(new.attributes.get(name)))


def _changes_of_place_and_time(settled: SettledSource, step: Step, new: Header) -> Iterator[Change]:
    lon, time = settled.layout.lon, settled.layout.time
    if lon.is_reordered:
        yield Change("lon", None, _span(lon.source_centres), _span(lon.centres))
    if time is None:
        yield Change("time", None, None, declaration(new.variables["time"]))
        return
    moment = moment_at(time, step.index)
    if moment is not None and moment != midnight(step.day):
        yield Change("time", None, f"the time {moment}", f"the time {midnight(step.day)}")


def _span(longitudes: Array) -> str:
    return f"longitudes from {longitudes[0]:.8g} to {longitudes[-1]:.8g}"
