"""Reads the JSON report of an earlier release, for --previous."""

import sys
from datetime import date
from functools import lru_cache
from pathlib import Path, PurePath
from typing import Any

from snowcheck.checks.pixels.figures import levels_of
from snowcheck.checks.pixels.pattern import levels_in
from snowcheck.checks.series.model import EarlierDay, EarlierRecord, record_key
from snowcheck.common.errors import UsageError
from snowcheck.profiles.catalog import Catalog
from snowcheck.profiles.model import Product, version_key
from snowcheck.profiles.names import parse_product_name
from snowcheck.release_files.stored_report import (
    BadReport,
    Entry,
    as_spelled,
    explaining_faults,
    is_number,
    read_report,
)

_LARGEST_NUMBER = 1e15  # far above any count of pixels, snow mass or snow extent


def read_previous(path: Path, catalog: Catalog) -> dict[tuple[str, ...], EarlierRecord]:
    """Gives each series of the report. Of several versions of one series, it gives the newest."""
    with explaining_faults("--previous", path):
        return _records(path, catalog)


def _records(path: Path, catalog: Catalog) -> dict[tuple[str, ...], EarlierRecord]:
    @lru_cache(maxsize=1024)
    def product_of(profile: str) -> Product | None:
        try:
            return catalog.named(profile).product
        except UsageError:  # a product of rule sets that this run does not have
            return None

    records: dict[tuple[tuple[str, ...], str], tuple[Product, dict[date, EarlierDay]]] = {}

    def take_file(entry: Entry) -> None:
        if not entry["profile"]:
            return
        product = product_of(entry["profile"])
        day = parse_product_name(PurePath(entry["path"]).name, catalog).day
        if product and day:
            _, days = records.setdefault((record_key(product), product.version), (product, {}))
            days[day] = _earlier_day(entry, product)

    read_report(path, take_file)
    newest = {}
    for series, version in sorted(records, key=lambda key: version_key(key[1])):
        newest[series] = EarlierRecord(*records[series, version])
    return newest


def _earlier_day(entry: Entry, product: Product) -> EarlierDay:
    main_layer = product.main_layer
    summary = entry.get("layers", {}).get(main_layer.name, {})

    pixels = summary.get("pixels")
    if pixels is not None:
        _require_number(pixels, "the number of pixels", entry)

    static_masks = [code.meaning for code in main_layer.masks if code.static]
    shares = {}
    for name in ("measurement", *static_masks):
        if name in summary.get("shares", ()):
            shares[name] = summary["shares"][name]
            _require_number(shares[name], f"the share of {name}", entry, highest=1)

    north = {}
    if entry.get("figures"):
        north = levels_of(entry["figures"])
    for name, level in north.items():
        _require_number(level, f"the northern {name}", entry, lowest=-_LARGEST_NUMBER)

    digests = entry.get("digests") or {}
    masks = []
    for name, digest in digests.get("masks", {}).items():
        masks.append((sys.intern(name), sys.intern(digest)))  # most days have the same ones
    return EarlierDay(pixels, shares, north, digests.get("map"), tuple(masks), _pattern(entry))


def _pattern(entry: Entry) -> str:
    """It stays packed, to save memory. Unpacking it once shows damage before the run starts."""
    pattern = entry.get("pattern")
    if pattern is None:
        return ""
    try:
        levels_in(pattern)
    except (ValueError, TypeError) as error:
        name = PurePath(entry["path"]).name
        raise BadReport(f"has a damaged pattern for {name}") from error
    return str(pattern)


def _require_number(
    value: Any,
    what: str,
    entry: Entry,
    lowest: float = 0,
    highest: float = _LARGEST_NUMBER,
) -> None:
    if not is_number(value) or not lowest <= value <= highest:
        name = PurePath(entry["path"]).name
        raise BadReport(f"gives {as_spelled(value)} as {what} of {name}, which is not possible")
