"""A profile with only the facts that measuring the pixels may depend on.

These are the grid, the codes and ranges of the layers, and what a real map can look like. All else
is empty. So a new DOI, gap, deviation or default leaves a bare profile as it was. A new field
of Product or Layer stays in a bare profile until it is named here. That is safe, but a change to it
then makes snowcheck read the pixels again.
"""

from dataclasses import replace
from datetime import date

from snowcheck.profiles.model import Calendar, Crs, Layer, Product, Profile

_NO_CRS = Crs(variable="", name="", epsg=0, semi_major_axis=0, inverse_flattening=0, datum="")
_NO_CALENDAR = Calendar(
    start=date.min,
    end=None,
    first=None,
    last=None,
    gaps=(),
    every_second_day_until=None,
    summer=None,
    complete=False,
    files=None,
    joined=False,
)
_EMPTY = Profile(
    name="",
    standards="",
    standards_year=None,
    levels=(),
    required=(),
    fixed={},
    choices={},
    defaults={},
    inspire={},
    vocabulary={},
    sources={},
)


def bare_profile(profile: Profile) -> Profile:
    if profile.product is None:
        return _EMPTY
    return replace(_EMPTY, product=_bare_product(profile.product))


def _bare_product(product: Product) -> Product:
    return replace(
        product,
        string="",
        version="",
        follows=None,
        doi=None,
        other_dois={},
        cf="",
        terms={},
        accepted={},
        doubtful={},
        grid=replace(product.grid, time_units=""),
        crs=_NO_CRS,
        layers=tuple(_bare_layer(layer) for layer in product.layers),
        reserved={},
        calendar=_NO_CALENDAR,
        twins=(),
        constant=(),
        plausibility=replace(product.plausibility, daily_change={}),
    )


def _bare_layer(layer: Layer) -> Layer:
    return replace(
        layer,
        long_name="",
        type="",
        valid_range=layer.measured,
        flags=tuple(replace(code, colour="", also=()) for code in layer.flags),
        documented_range=None,
        standard_name=None,
        name_table=0,
        source="",
    )
