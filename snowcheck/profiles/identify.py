"""Which product and day a file is: by its name, or else by its contents."""

from dataclasses import replace
from datetime import date

from snowcheck.common.isotime import parse_moment
from snowcheck.header.model import NO_HEADER, Header
from snowcheck.header.times import time_of
from snowcheck.profiles.catalog import Catalog
from snowcheck.profiles.claims import claimed_standards, with_claimed_cf
from snowcheck.profiles.model import Product, Profile
from snowcheck.profiles.names import Name, parse_cci_name, parse_product_name, parse_version
from snowcheck.profiles.periods import DAILY, MONTHLY, FilePeriod
from snowcheck.profiles.vocabulary import other_terms


def identify(
    text: str, catalog: Catalog, profile: Profile | None = None, header: Header = NO_HEADER
) -> tuple[Name, Profile, date | None]:
    """Gives the parsed name, the profile and the day. `profile` is one that the user asked for."""
    name = parse_product_name(text, catalog)
    own_id = name
    if name.bad_parts:
        own_id = parse_product_name(_stripped(header, "id"), catalog)

    chosen = profile or name.profile or own_id.profile
    if chosen is None:
        cci_name = parse_cci_name(text, catalog.generic.levels)
        if of_another_project(cci_name, catalog):
            name = cci_name
        else:
            chosen = _by_description(header, catalog)
        chosen = chosen or claimed_standards(header, catalog)
    elif not chosen.product:
        name = parse_cci_name(text, chosen.levels)
    chosen = with_claimed_cf(chosen, header)

    period = chosen.period
    if name.day:
        day = period.first_day(name.day)
        if day != name.day:
            name = replace(name, day=day)
        return name, chosen, day
    moment = time_of(header.variables.get("time"))
    if moment:
        return name, chosen, period.first_day(moment.date())
    return name, chosen, own_id.day and period.first_day(own_id.day)


def of_another_project(name: Name, catalog: Catalog) -> bool:
    return bool(name.project) and str(name.project).upper() not in catalog.projects


def same_instrument(header: Header, product: Product) -> bool:
    """Whether every sensor and platform that the header names is one of the product's."""
    for attribute, terms in product.accepted.items():
        if other_terms(header.text(attribute) or "", terms + product.doubtful[attribute]):
            return False
    return True


def _by_description(header: Header, catalog: Catalog) -> Profile | None:
    """The product whose main layer, sensor and platform the header has."""
    version = parse_version(_stripped(header, "product_version"))
    if version is None:
        return None
    stated_period = DAILY
    if _stripped(header, "time_coverage_duration") == MONTHLY.duration:
        stated_period = MONTHLY
    fitting = {}
    for data_type, spellings in catalog.products.items():
        for spelling in spellings:
            profile = catalog.profile(data_type, spelling, version)
            product = profile.product
            assert product is not None
            if product.main_layer.name in header.variables and same_instrument(header, product):
                # Prefer a released version to an unknown one, and one satellite to a merged series.
                is_unknown = product.follows is not None
                platforms = len(product.terms["platform"])
                has_other_doi = product.doi != _stripped(header, "doi")
                has_other_period = product.period is not stated_period
                fitting[has_other_period, is_unknown, platforms, has_other_doi] = profile
    if not fitting:
        return None
    return fitting[min(fitting)]


def days_stated(header: Header, period: FilePeriod) -> dict[str, date]:
    """The day of a product, by each part of the header that gives one."""
    digits = _stripped(header, "id").partition("-ESACCI")[0]
    if period is MONTHLY and len(digits) == len("YYYYMM"):
        digits += "01"
    moments = {
        "time": time_of(header.variables.get("time")),
        "id": parse_moment(digits),
        "time_coverage_start": parse_moment(_stripped(header, "time_coverage_start")),
    }
    return {name: period.first_day(moment.date()) for name, moment in moments.items() if moment}


def _stripped(header: Header, attribute: str) -> str:
    return (header.text(attribute) or "").strip()
