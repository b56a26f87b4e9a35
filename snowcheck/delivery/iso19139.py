"""Writes a record as ISO 19139 XML, in the form that INSPIRE's metadata guidance 2.0 asks for."""

import uuid
from datetime import date
from pathlib import Path
from urllib.parse import quote

import jinja2

from snowcheck.common.wording import printable
from snowcheck.delivery.folder import mark_for
from snowcheck.delivery.record import Record


def as_xml(record: Record, today: date, file_name: str) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["safe_text"] = _safe_text
    environment.filters["degrees"] = _degrees
    environment.filters["longitude"] = _longitude
    link = f"https://doi.org/{quote(record.doi, errors='surrogateescape')}"
    return environment.get_template("iso19139.xml").render(
        record=record,
        mark=mark_for(file_name),
        today=today,
        link=link,
        # It follows from the DOI, so a catalogue takes a later record as an update of this one.
        identifier=uuid.uuid5(uuid.NAMESPACE_URL, link),
    )


def _safe_text(text: str) -> str:
    """XML cannot hold control characters, or bytes that are not text."""
    return "\n".join(map(printable, text.splitlines()))


def _degrees(number: float) -> str:
    """INSPIRE asks for at least two decimals."""
    whole, _, decimals = f"{number:.8f}".partition(".")
    return f"{whole}.{decimals.rstrip('0'):0<2}"


def _longitude(degrees: float) -> float:
    """ISO allows only -180 to 180. A box across the date line then has its east below its west."""
    if degrees > 180:
        return degrees - 360
    if degrees < -180:
        return degrees + 360
    return degrees
