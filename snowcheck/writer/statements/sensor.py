"""Which sensor and satellite a source is from.

That is stated by the file name, by `id`, and by `platform` and `sensor`. --profile chooses between
statements that disagree, but does not overrule all of them. Only `--set platform=` and
`--set sensor=` do that.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import pairwise

from snowcheck.common.errors import StampError
from snowcheck.common.wording import listed
from snowcheck.engine.options import Options
from snowcheck.header.edits import SetAttribute, edited
from snowcheck.header.model import Header, format_for_message
from snowcheck.profiles.catalog import Catalog
from snowcheck.profiles.identify import same_instrument
from snowcheck.profiles.model import Product
from snowcheck.profiles.names import parse_product_name
from snowcheck.profiles.vocabulary import expand, other_terms, term_key
from snowcheck.writer.arguments import given_attributes
from snowcheck.writer.model import Request
from snowcheck.writer.source import Source
from snowcheck.writer.statements.model import Statement, disagreement, find_attributes

_ATTRIBUTES = ("platform", "sensor")
# These count if the attribute itself is absent. ACDD has `instrument`, and Satpy `platform_name`.
_OTHER_NAMES = {
    "platform": ("platform", "platform_name", "satellite", "satellite_name"),
    "sensor": ("sensor", "sensor_name", "instrument", "instrument_name"),
}
# What stands in a template, and words such as "passive microwave" that name no instrument.
_NO_NAME = re.compile(
    r"(?i:\W*|[<\[{$@%].*|x+|n/?a|nan|none|null|tb[acd]|to ?do|fixme|unknown|unspecified|undefined"
    r"|missing|test|dummy|placeholder|change ?me|various|multiple|satellites?|sensor|platform"
    r"|(not|to be|my|our|your)[ _].*)|[A-Z]?[a-z]+( [a-z]+)+"
)
_LIKENESS_OF_A_MISSPELLING = 0.75


def require_own_sensor(
    source: Source, product: Product, request: Request, options: Options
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
    header = edited(header, list(_in_usual_form(header, products)))
    if len(given) == len(_ATTRIBUTES) and same_instrument(header, product):
        return

    statements = [
        *_by_file_name(source, products, options.catalog),
        *_by_product_name("id", (header.text("id") or "").strip(), options.catalog),
    ]
    not_given = [name for name in _ATTRIBUTES if (None, name) not in given_attributes(request)]
    if any(_is_foreign(header, name, products) for name in not_given):
        # No product of this kind is from that instrument. Only both the name and id outweigh it.
        if sum(wanted in statement.allows for statement in statements) < 2:
            foreign = _about_instrument(header, frozenset())
            raise _other_sensor(foreign, source, product, options)
    else:
        statements += _by_attributes(header, products)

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
        raise _other_sensor(dissent, source, product, options)


def _in_usual_form(header: Header, products: Mapping[str, Product]) -> Iterator[SetAttribute]:
    """`platform` and `sensor` as the header means them, under whichever name it has them."""
    for name, other_names in _OTHER_NAMES.items():
        spellings = [name, *find_attributes(header.attributes, other_names)]
        texts = [header.text(spelling) for spelling in spellings if header.text(spelling)]
        if texts:
            yield SetAttribute(None, name, _in_full(texts[0] or "", name, products))


def _in_full(text: str, attribute: str, products: Mapping[str, Product]) -> str:
    """Gives 'DMSP-F17' for 'F17'."""
    short = term_key(text)
    if re.fullmatch(r"[a-z]\d+", short):
        for product in products.values():
            for term in product.accepted[attribute] + product.doubtful[attribute]:
                if term_key(term.rpartition("-")[2]) == short:
                    return term
    return text


def _other_sensor(
    dissent: Statement[str], source: Source, product: Product, options: Options
) -> StampError:
    remedies = []
    products = _products_like(product, options.catalog)
    profiles = [
        f"{other.data_type}-{other.string}-fv{other.version}"
        for series, other in products.items()
        if series in dissent.allows
    ]
    if profiles:
        remedies.append(f"if that is right, use --profile {' or '.join(profiles)}")
    own_product = (
        replace(options, profile=None).identify(source.name, source.header).profile.product
    )
    if options.profile and own_product and _series_of(own_product) in dissent.allows:
        remedies.append(
            f"to keep the sensor of each file, use --to-version {product.version} and no profile"
        )
    settings = [f'--set {name}="{", ".join(product.terms[name])}"' for name in _ATTRIBUTES]
    remedies.append(f"if the file is wrong about its sensor, add {' '.join(settings)}")
    return disagreement(dissent, Statement("the profile", product.string), "; ".join(remedies))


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
    """The name of a product, or any name with a sensor or a satellite, such as smmr_1985.nc."""
    if source.path is None:
        return []
    statements = list(_by_product_name("the name", source.path.name, catalog))
    if statements:
        return statements
    terms: list[str] = []
    allowed = []
    for attribute in ("sensor", "platform"):
        found = _terms_in(source.path.name, attribute, products)
        if found:
            terms += found
            allowed.append(frozenset().union(*found.values()))
    if not terms:
        return []
    # A sensor and a satellite that never met name two products, as in modis_vs_noaa19.nc.
    fitting = frozenset.intersection(*allowed) or frozenset.union(*allowed)
    return [Statement("the name", listed(terms), fitting)]


def _terms_in(name: str, attribute: str, products: Mapping[str, Product]) -> dict[str, set[str]]:
    """The sensors or the satellites among the words of a name, each with its products."""
    known: dict[str, str] = {}
    series_of: dict[str, set[str]] = {}
    for series, product in products.items():
        for term in product.accepted[attribute] + product.doubtful[attribute]:
            series_of.setdefault(known.setdefault(term_key(term), term), set()).add(series)

    found = {}
    for word, next_word in pairwise([*re.split(r"[\W_]+", name), ""]):
        named = known.get(term_key(f"{word}-{next_word}")) or known.get(term_key(word))
        if named:  # metop_b is Metop-B, and not any Metop
            found[named] = series_of[named]
    return found


def _by_attributes(header: Header, products: Mapping[str, Product]) -> Iterator[Statement[str]]:
    """A placeholder or a misspelling fits no product, and states nothing."""
    stated = _stated_attributes(header)
    fitting = [series for series, product in products.items() if same_instrument(header, product)]
    if len(stated) == 2 and fitting:
        yield _about_instrument(header, frozenset(fitting))
        return
    for name in stated:
        text = header.text(name) or ""
        fitting = []
        for series, product in products.items():
            if not other_terms(text, product.accepted[name] + product.doubtful[name]):
                fitting.append(series)
        if fitting:
            yield Statement(name, format_for_message(text), frozenset(fitting))


def _stated_attributes(header: Header) -> list[str]:
    return [name for name in _ATTRIBUTES if (header.text(name) or "").strip()]


def _about_instrument(header: Header, allows: frozenset[str]) -> Statement[str]:
    stated = _stated_attributes(header)
    if len(stated) == 1:
        return Statement(stated[0], format_for_message(header.text(stated[0])), allows)
    platform, sensor = (format_for_message(header.text(name)) for name in _ATTRIBUTES)
    return Statement("sensor, with platform,", f"{sensor} on {platform}", allows)


def _is_foreign(header: Header, name: str, products: Mapping[str, Product]) -> bool:
    """Whether the attribute names an instrument or a satellite that none of the products has."""
    text = (header.text(name) or "").strip()
    if _NO_NAME.fullmatch(text):
        return False
    known: set[str] = set()
    for product in products.values():
        for attribute in _ATTRIBUTES:  # the two may have changed places
            known.update(map(term_key, product.accepted[attribute] + product.doubtful[attribute]))
    initials = "".join(re.findall(r"\b[A-Z]", text))  # of a name that is written out
    for written in (term_key(expand(text)), term_key(initials)):
        if any(term in written or _is_misspelling(written, term) for term in known):
            return False
    return True


def _is_misspelling(written: str, term: str) -> bool:
    if re.findall(r"\d+", written) not in ([], re.findall(r"\d+", term)):
        return False  # NOAA-13 is another satellite than NOAA-12
    has_same_letters = sorted(written) == sorted(term)
    likeness = SequenceMatcher(None, written, term).ratio()
    return has_same_letters or likeness >= _LIKENESS_OF_A_MISSPELLING
