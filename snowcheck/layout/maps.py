"""Finds the maps in a file of any layout, and the name that each gets in the product."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from snowcheck.common.errors import StampError
from snowcheck.common.wording import did_you_mean, listed, quoted
from snowcheck.header.model import Header, Variable
from snowcheck.layout.axes import Axis
from snowcheck.layout.times import find_times
from snowcheck.profiles.axes import DIMENSIONS
from snowcheck.profiles.model import Product


@dataclass(frozen=True)
class Layout:
    """Where a source keeps the parts of a product."""

    lat: Axis
    lon: Axis
    time: Variable | None
    maps: Mapping[str, Variable]  # by the name that each gets in the product

    @property
    def time_dimension(self) -> str | None:
        if self.time is None or not self.time.dimensions:
            return None
        return self.time.dimensions[0]


def find_layout(
    header: Header, product: Product, lat: Axis, lon: Axis, names: Mapping[str, str]
) -> Layout:
    """`names` gives the name of a layer in the product by its name in the source."""
    if lat.dimension == lon.dimension:
        raise StampError(f"the source is a list of points along {lat.dimension}, and not a grid")
    found = _find_maps(header, lat, lon)
    _require_valid_names(header, product, found, names, (lat.dimension, lon.dimension))

    maps: dict[str, Variable] = {}
    for old_name, variable in found.items():
        new_name = names.get(old_name, old_name)
        if new_name in reserved_names(product):
            new_name = f"{new_name}_map"
        if new_name in maps:
            raise StampError(f"both {maps[new_name].name} and {old_name} would become {new_name}")
        maps[new_name] = variable

    times = [time for time in find_times(header) if not _lies_along(time, lat, lon)]
    layout = Layout(lat, lon, next(iter(times), None), maps)
    has_every_layer = all(layer.name in maps for layer in product.layers)
    kept = {}
    for name, variable in maps.items():
        dimension = _further_dimension(variable, layout)
        if dimension is None:
            kept[name] = variable
        elif product.layer(name) or not has_every_layer:
            size = header.dimensions[dimension]
            raise StampError(
                f"{declaration(variable)} holds {size:,} maps along {dimension}, and no time "
                "variable says which day each of them is; if they are layers, as the bands of an "
                "image are, give each a variable of its own"
            )
    return replace(layout, maps=kept)


def reserved_names(product: Product) -> set[str]:
    """The names that a product needs for its coordinates, their bounds and its grid mapping."""
    return {*DIMENSIONS, "lat_bnds", "lon_bnds", "time_bnds", "nv", product.crs.variable}


def _lies_along(variable: Variable, lat: Axis, lon: Axis) -> bool:
    return lat.dimension in variable.dimensions or lon.dimension in variable.dimensions


def _find_maps(header: Header, lat: Axis, lon: Axis) -> dict[str, Variable]:
    bounds = {variable.text("bounds") for variable in header.variables.values()}
    maps = {}
    for name, variable in header.variables.items():
        is_map = lat.dimension in variable.dimensions and lon.dimension in variable.dimensions
        if is_map and variable.numeric and name not in bounds:
            maps[name] = variable
    return maps


def _require_valid_names(
    header: Header,
    product: Product,
    found: Mapping[str, Variable],
    names: Mapping[str, str],
    dimensions: tuple[str, str],
) -> None:
    layers = [layer.name for layer in product.layers]
    unmapped_layers = [name for name in layers if name not in names.values()]
    for name in [*names, *unmapped_layers]:
        variable = header.variables.get(name)
        if variable and name not in found and variable.numeric and len(variable.shape) > 1:
            raise StampError(
                f"{declaration(variable)} has other coordinates than ({', '.join(dimensions)}); "
                "all layers must share one latitude and one longitude"
            )
    for old_name, new_name in names.items():
        if old_name not in found:
            raise StampError(
                f"--map names {quoted(old_name)}, but the file's maps are {listed(list(found))}"
            )
        if new_name not in layers:
            hint = did_you_mean(new_name, layers, 0)
            raise StampError(f"--map names {quoted(new_name)}, which is no layer{hint}")


def _further_dimension(variable: Variable, layout: Layout) -> str | None:
    """The dimension along which a variable has several maps for one time step."""
    known = (layout.lat.dimension, layout.lon.dimension, layout.time_dimension)
    for dimension, size in zip(variable.dimensions, variable.shape, strict=True):
        is_repeated = variable.dimensions.count(dimension) > 1
        if is_repeated or (dimension not in known and size != 1):
            return dimension
    return None


def declaration(variable: Variable) -> str:
    """As CDL declares it, such as 'short swe(time, lat, lon)'."""
    return f"{variable.type} {variable.name}({', '.join(variable.dimensions)})"


def missing_layers(layout: Layout, product: Product) -> str | None:
    """Says which layers the source lacks, and which of its maps might be those."""
    absent = [layer.name for layer in product.layers if layer.name not in layout.maps]
    if not absent:
        return None
    spare = [variable.name for name, variable in layout.maps.items() if not product.layer(name)]
    if spare:
        return f"it has no layer {listed(absent)}, but has {listed(spare)}"
    return f"it has no layer {listed(absent)}"
