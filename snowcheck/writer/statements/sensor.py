"""Which sensor and satellite a source is from.

That is stated by the file name, by `id`, and by `platform` and `sensor`. --profile chooses between
statements that disagree, but does not overrule all of them. Only `--set platform=` and
`--set sensor=` do that.
"""

import re
from collections.abc import Iterator, Mapping
from datetime import date

from snowcheck.common.wording import listed
from snowcheck.engine.options import Options
from snowcheck.header.edits import SetAttribute, edited
from snowcheck.header.model import Header, format_for_message
from snowcheck.profiles.catalog import Catalog
from snowcheck.profiles.identify import same_instrument
from snowcheck.profiles.model import Product
from snowcheck.profiles.names import parse_product_name
from snowcheck.profiles.vocabulary import term_key
from snowcheck.writer.arguments import given_attributes
from snowcheck.writer.model import Request
from snowcheck.writer.source import Source
from snowcheck.writer.statements.model import Statement, disagreement

_ATTRIBUTES = ("platform", "sensor")


def require_own_sensor(
    source: Source, product: Product, day: date | None, request: Request, options: Options
) -> None:
    """Stamping a file as another sensor's would erase the evidence of what it is."""
    wanted = _series_of(product)
    products = _products_like(product, options.catalog)
    given = [
        SetAttribute(None, name, value)
        for (owner, name), value in given_attributes(request).items()
        if owner is None and name in _ATTRIBUTES
    ]
    header = edited(source.header, given)
    if len(given) == len(_ATTRIBUTES) and same_instrument(header, product):
        return

    statements = [
        *_by_file_name(source, products, options.catalog),
        *_by_product_name("id", (header.text("id") or "").strip(), options.catalog),
        *_by_attributes(header, products, day),
    ]
    # Without --profile the product was taken from one of the statements, so it needs a second.
    witnesses_needed = 2
    if options.profile or given:
        witnesses_needed = 1
    for dissent in statements:
        if wanted in dissent.allows:
            continue
        witnesses = [
            statement
            for statement in statements
            if wanted in statement.allows and not statement.allows & dissent.allows
        ]
        if len(witnesses) >= witnesses_needed:
            continue
        if witnesses:
            remedy = "say which is right with --profile, and add --rename if the name is wrong"
            raise disagreement(witnesses[0], dissent, remedy)
        settings = [f'--set {name}="{", ".join(product.terms[name])}"' for name in _ATTRIBUTES]
        remedy = (
            f"to keep the sensor of each file, use --to-version {product.version} in place of "
            f"--profile; if the file is wrong about its sensor, add {' '.join(settings)}"
        )
        raise disagreement(dissent, Statement("the profile", product.string), remedy)


def _series_of(product: Product) -> str:
    """The product string, in one spelling for all versions."""
    return product.string.replace("-", "_")


def _products_like(product: Product, catalog: Catalog) -> dict[str, Product]:
    """The product of each sensor that has this data type."""
    products = {}
    for spelling in catalog.products[product.data_type]:
        other = catalog.profile(product.data_type, spelling, product.version).product
        assert other is not None
        products[_series_of(other)] = other
    return products | {_series_of(product): product}


def _by_product_name(who: str, text: str, catalog: Catalog) -> Iterator[Statement[str]]:
    profile = parse_product_name(text, catalog).profile
    if profile and profile.product:
        yield Statement(who, profile.name, frozenset([_series_of(profile.product)]))


def _by_file_name(
    source: Source, products: Mapping[str, Product], catalog: Catalog
) -> list[Statement[str]]:
    """The name of a product, or any name with a sensor among its words, such as smmr_1985.nc."""
    if source.path is None:
        return []
    statements = list(_by_product_name("the name", source.path.name, catalog))
    if statements:
        return statements
    words = {term_key(word) for word in re.split(r"[\W_]", source.path.name)}
    sensors: dict[str, list[str]] = {}
    for series, product in products.items():
        for sensor in product.accepted["sensor"]:
            if term_key(sensor) in words:
                sensors.setdefault(sensor, []).append(series)
    if not sensors:
        return []
    allowed = frozenset(series for of_sensor in sensors.values() for series in of_sensor)
    return [Statement("the name", listed(list(sensors)), allowed)]


def _by_attributes(
    header: Header, products: Mapping[str, Product], day: date | None
) -> Iterator[Statement[str]]:
    """Words that fit no known product are a misspelling, and state nothing."""
    stated = [name for name in _ATTRIBUTES if (header.text(name) or "").strip()]
    fitting = [series for series, product in products.items() if same_instrument(header, product)]
    if len(stated) == 2 and fitting:
        platform, sensor = (format_for_message(header.text(name)) for name in _ATTRIBUTES)
        yield Statement("the header", f"sensor {sensor} on platform {platform}", frozenset(fitting))
        return
    for name in stated:
        others = [SetAttribute(None, other, None) for other in _ATTRIBUTES if other != name]
        alone = edited(header, others)
        fitting = [series for series in products if same_instrument(alone, products[series])]
        # One attribute alone, of a satellite that had no data then, is left from a template.
        if any(_has_data_on(day, products[series]) for series in fitting):
            yield Statement(name, format_for_message(header.text(name)), frozenset(fitting))


def _has_data_on(day: date | None, product: Product) -> bool:
    first, last = product.calendar.first or date.min, product.calendar.last or date.max
    return day is None or first <= day <= last
