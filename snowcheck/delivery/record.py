"""Collects the facts of a data set's INSPIRE record. iso19139.py writes them as XML.

Each fact comes from the files, the rule set or the configuration. If none of these gives it, or
if the files disagree on it, it stays empty and is named in `missing`.
"""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import Any

from snowcheck.common.resources import RULES
from snowcheck.common.wording import counted
from snowcheck.configuration.model import Config
from snowcheck.delivery.data_sets import DataSet, period_of
from snowcheck.delivery.reading import NETCDF_VERSION
from snowcheck.profiles.catalog import Catalog
from snowcheck.profiles.model import Grid, Span
from snowcheck.profiles.vocabulary import expand

_EMAIL_ADDRESS = re.compile(r"[\w.%+'-]{1,64}@[\w-]{1,63}(?:\.[\w-]{1,63})+")
# Some producers name the input files of each day, or the day itself, in these attributes.
_MOST_SOURCES = 30
_MOST_KEYWORDS = 100


@dataclass(frozen=True)
class Party:
    name: str
    emails: tuple[str, ...]
    url: str = ""


@dataclass(frozen=True, kw_only=True)
class Record:
    """A fact that is missing is empty."""

    doi: str
    title: str
    abstract: str
    versions: Sequence[str]
    created: date | None
    published: date | None
    creators: Sequence[Party]
    contacts: Sequence[Party]  # for the record itself
    institutions: Sequence[str]
    keywords: Sequence[str]
    theme_code: str
    theme: str
    topic: str
    public_access: str
    licences: Sequence[str]
    grids: Sequence[Grid]
    epsg_codes: Sequence[int]
    netcdf_versions: Sequence[str]
    period: Span
    lineage: str
    missing: list[str] = field(default_factory=list)


@cache
def _usual_facts() -> dict[str, Any]:
    return tomllib.loads((RULES / "inspire.toml").read_text(encoding="utf-8"))


def record_of(data_set: DataSet, config: Config, catalog: Catalog) -> Record:
    assert data_set.doi is not None, "only a data set with a DOI gets a record"
    chosen = config.record_for(data_set.doi)
    products = [series.product for series in data_set.series]
    newest = max((one.newest for one in data_set.statements if one.newest), default=None)
    created = None
    history = ""
    if newest:
        created, history = newest[0].date(), newest[1]
    creators = _creators(data_set, config.identity)
    theme_code = chosen.get("theme", _usual_facts()["theme"])
    record = Record(
        doi=data_set.doi,
        title=chosen.get("title") or _one_text(data_set, "title", config, catalog),
        abstract=chosen.get("abstract") or _one_text(data_set, "summary", config, catalog),
        versions=sorted({product.version for product in products}),
        created=created,
        published=chosen.get("published"),
        creators=creators,
        contacts=_contacts(chosen) or creators,
        institutions=data_set.texts("institution"),
        keywords=_keywords(data_set),
        theme_code=theme_code,
        theme=_usual_facts()["themes"][theme_code],
        topic=chosen.get("topic", _usual_facts()["topic"]),
        public_access=chosen.get("public_access") or _public_access(data_set.texts("license")),
        licences=data_set.texts("license"),
        grids=list(dict.fromkeys(product.grid for product in products)),
        epsg_codes=sorted({product.crs.epsg for product in products}),
        netcdf_versions=data_set.texts(NETCDF_VERSION),
        period=period_of(data_set.files),
        lineage=chosen.get("lineage") or _lineage(data_set.texts("source"), history),
    )
    record.missing.extend(_missing_facts(record, data_set))
    return record


def _one_text(data_set: DataSet, attribute: str, config: Config, catalog: Catalog) -> str:
    """The text on which the files agree. Of several texts, none is taken to stand for all.

    The titles of AVHRR, for example, name the satellite. The rule set then has one that fits all.
    """
    texts = data_set.texts(attribute)
    if len(texts) == 1:
        return texts[0]
    if attribute in config.identity:
        return config.identity[attribute]
    defaults = {catalog.named(series.name).defaults.get(attribute) for series in data_set.series}
    if texts and len(defaults) == 1:
        return defaults.pop() or ""
    return ""


def _creators(data_set: DataSet, identity: Mapping[str, str]) -> list[Party]:
    """INSPIRE needs a name and an address for each."""
    parties = []
    for name, email, url in sorted(set().union(*(one.creators for one in data_set.statements))):
        name = name or identity.get("creator_name", "")
        emails = _addresses_in(email) or _addresses_in(identity.get("creator_email", ""))
        if not re.fullmatch(r"https?://[\w.-]+(:\d+)?(/[\w./~-]*)?", url, re.ASCII):
            url = ""
        if name and emails:
            parties.append(Party(name, emails, url))
    return list(dict.fromkeys(parties))


def _addresses_in(text: str) -> tuple[str, ...]:
    """Released files have words between their addresses."""
    return tuple(_EMAIL_ADDRESS.findall(text))


def _contacts(chosen: Mapping[str, Any]) -> list[Party]:
    if "contact_name" not in chosen:
        return []
    return [Party(chosen["contact_name"], (chosen["contact_email"],))]


def _keywords(data_set: DataSet) -> list[str]:
    keywords: dict[str, str] = {}
    for text in data_set.texts("keywords"):
        for keyword in re.split("[,;]", expand(text)):
            keywords.setdefault(keyword.strip().casefold(), keyword.strip())
    return [keyword for keyword in keywords.values() if keyword][:_MOST_KEYWORDS]


def _public_access(licences: Sequence[str]) -> str:
    for start, limitation in _usual_facts()["public_access"].items():
        if licences and all(text.casefold().startswith(start.casefold()) for text in licences):
            return str(limitation)
    return ""


def _lineage(sources: Sequence[str], history: str) -> str:
    lines = [f"Source: {source}" for source in sources[:_MOST_SOURCES]]
    if len(sources) > _MOST_SOURCES:
        rest = counted(len(sources) - _MOST_SOURCES, "more source")
        lines.append(f"The files name {rest} in their attribute 'source'.")
    if history:
        lines.append(f"History of the newest file: {history}")
    return "\n".join(lines)


def _missing_facts(record: Record, data_set: DataSet) -> list[str]:
    """The mandatory elements that are empty, each with the cause and the remedy."""
    missing = []
    for key, text, attribute in (
        ("title", record.title, "title"),
        ("abstract", record.abstract, "summary"),
    ):
        cause = f"no file has the attribute {attribute}"
        if data_set.texts(attribute):
            cause = f"the files disagree on the attribute {attribute}"
        if not text:
            missing.append(f"its {key}: {cause}; {_remedy(key)}")
    if not record.creators:
        cause = "no file has both creator_name and an address in creator_email"
        missing.append(f"its responsible party: {cause}; give them under [identity]")
    if not record.created and not record.published:
        missing.append(f"its date: no file has a valid date_created; {_remedy('published')}")
    if not record.licences:
        missing.append("its conditions of use: no file has the attribute license; stamp the files")
    if not record.public_access:
        cause = "the attribute license does not name the CCI data policy"
        missing.append(f"its limitations on public access: {cause}; {_remedy('public_access')}")
    if not record.lineage:
        missing.append(f"its lineage: no file has the attribute source; {_remedy('lineage')}")
    return missing


def _remedy(key: str) -> str:
    return f"give `{key}` under [[records]] in the configuration"
