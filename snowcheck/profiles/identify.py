"""Which product and day a file is: from its name, or failing that from its contents."""

from datetime import date

from snowcheck.common.isotime import parse_moment
from snowcheck.header.model import NO_HEADER, Header
from snowcheck.header.times import time_of
from snowcheck.profiles.catalog import Catalog
from snowcheck.profiles.claims import claimed_standards, with_claimed_cf
from snowcheck.profiles.model import Product, Profile
from snowcheck.profiles.names import Name, parse_cci_name, parse_product_name, parse_version
from snowcheck.profiles.vocabulary import other_terms


def identify(
    text: str, catalog: Catalog, profile: Profile | None = None, header: Header = NO_HEADER
) -> tuple[Name, Profile, date | None]:
    """The name as parsed, the profile and the day. `profile` is one that the user asked for."""
    name = parse_product_name(text, catalog)
    own_id = parse_product_name((header.text("id") or "").strip(), catalog) if name.bad_parts else name
    chosen = profile or name.profile or own_id.profile
    if chosen is None or not chosen.product:
        any_cci = parse_cci_name(text, (chosen or catalog.generic).levels)
        if chosen or of_another_project(any_cci, catalog):
            name, chosen = any_cci, chosen or claimed_standards(header, catalog)
        else:
            chosen = _by_description(header, catalog) or claimed_standards(header, catalog)
    chosen = with_claimed_cf(chosen, header)
    if name.day:
        return name, chosen, name.day
    moment = time_of(header.variables.get("time"))
    return name, chosen, moment.date() if moment else own_id.day


def of_another_project(name: Name, catalog: Catalog) -> bool:
    return bool(name.project) and str(name.project).upper() not in catalog.projects


def same_instrument(header: Header, product: Product) -> bool:
    """Whether every sensor and platform that the header names is one of the product's."""
    return not any(
        other_terms(header.text(key) or "", terms + product.doubtful[key]) for key, terms in product.accepted.items()
    )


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


def days_stated(header: Header) -> dict[str, date]:
    """The day of a product, by each part of the header that gives one."""
    moments = {
        "time": time_of(header.variables.get("time")),
        "id": parse_moment((header.text("id") or "").strip().partition("-ESACCI")[0]),
        "time_coverage_start": parse_moment((header.text("time_coverage_start") or "").strip()),
    }
    return {name: moment.date() for name, moment in moments.items() if moment}
