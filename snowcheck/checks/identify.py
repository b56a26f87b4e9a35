"""Which product and day a file is: from its name, or failing that from its contents."""

from datetime import date, datetime

from snowcheck import units
from snowcheck.checks.rule import NO_HEADER, Subject
from snowcheck.profiles.catalog import Catalog
from snowcheck.profiles.model import Product, Profile
from snowcheck.profiles.names import Name, parse_cci_name, parse_product_name, parse_version
from snowcheck.profiles.vocabulary import other_terms
from snowcheck.reading.header import Header, Variable


def identify(text: str, catalog: Catalog, profile: Profile | None = None, header: Header = NO_HEADER) -> Subject:
    """`profile` is one that the user asked for."""
    name = parse_product_name(text, catalog)
    own_id = parse_product_name((header.text("id") or "").strip(), catalog) if name.flaws else name
    chosen = profile or name.profile or own_id.profile
    if chosen is None or not chosen.product:
        any_cci = parse_cci_name(text, (chosen or catalog.generic).levels)
        if chosen or _of_another_project(any_cci, catalog):
            name, chosen = any_cci, chosen or catalog.generic
        else:
            chosen = _by_description(header, catalog) or catalog.generic
    moment = time_of(header.variables.get("time")) if name.day is None else None
    day: date | None = name.day or (moment.date() if moment else own_id.day)
    return Subject(name, chosen, day, header, header)


def time_of(time: Variable | None, default_units: str = "", step: int = 0) -> datetime | None:
    """One step of a time variable."""
    if time is None or time.values is None or not time.values.size:
        return None
    value = time.unpack(time.values.ravel()[[step]]).item()
    return units.decode_time(value, time.text("units") or default_units, calendar_of(time))


def calendar_of(time: Variable) -> str:
    return (time.text("calendar") or "standard").strip().lower()


def _of_another_project(name: Name, catalog: Catalog) -> bool:
    return bool(name.project) and str(name.project).upper() not in catalog.projects


def same_instrument(header: Header, product: Product) -> bool:
    """Whether every sensor and platform that the header names is one of the product's."""
    return not any(other_terms(header.text(key) or "", terms) for key, terms in product.accepted.items())


def _by_description(header: Header, catalog: Catalog) -> Profile | None:
    """The one product whose key variable, sensor and platform the header has."""
    version = parse_version((header.text("product_version") or "").strip())
    if version is None:
        return None
    fitting = {}
    for data_type, strings in catalog.products.items():
        for spelling in strings:
            profile = catalog.profile(data_type, spelling, version)
            product = profile.product
            if product and product.layers[0].name in header.variables and same_instrument(header, product):
                # A released version beats an unknown one, and a single satellite a merged series.
                fitting[product.follows is not None, len(product.terms["platform"])] = profile
    return fitting[min(fitting)] if fitting else None
