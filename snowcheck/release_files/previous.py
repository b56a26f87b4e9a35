"""Reads the JSON report of an earlier release, for --previous."""

import io
import json
import re
import sys
from collections.abc import Iterator, Mapping
from datetime import date
from functools import lru_cache
from pathlib import Path, PurePath
from typing import Any

from snowcheck.checks.pixels.figures import levels_of
from snowcheck.checks.pixels.pattern import levels_in
from snowcheck.checks.series.model import EarlierDay, EarlierRecord, record_key
from snowcheck.common import limits
from snowcheck.common.errors import UsageError
from snowcheck.profiles.catalog import Catalog
from snowcheck.profiles.model import Product, version_key
from snowcheck.profiles.names import parse_product_name
from snowcheck.textfiles.decoding import open_text

_START_OF_A_FILE_LINE = '  {"path": '
_FIRST_LINE = re.compile(r'\{"schema_version": (\d+),')
_MOST_DIGITS = 100
_LARGEST_NUMBER = 1e15  # far above any count of pixels, snow mass or snow extent


class _BadReport(Exception):
    """The message continues the sentence '--previous FILE ...'."""


def read_previous(path: Path, catalog: Catalog) -> dict[tuple[str, ...], EarlierRecord]:
    """Gives each series of the report. Of several versions of one series, it gives the newest."""
    try:
        return _records(path, catalog)
    except OSError as error:
        raise UsageError(f"--previous {path}: {error.strerror}") from error
    except _BadReport as error:
        raise UsageError(f"--previous {path} {error}") from error
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        cause = f"{type(error).__name__}: {str(error)[:80]}"
        hint = "expected what `snowcheck check --output report.json` writes"
        raise UsageError(f"--previous {path} is no whole JSON report ({cause}); {hint}") from error


def _records(path: Path, catalog: Catalog) -> dict[tuple[str, ...], EarlierRecord]:
    @lru_cache(maxsize=1024)
    def product_of(profile: str) -> Product | None:
        try:
            return catalog.named(profile).product
        except UsageError:  # a product of rule sets that this run does not have
            return None

    records: dict[tuple[tuple[str, ...], str], tuple[Product, dict[date, EarlierDay]]] = {}
    for entry in _file_entries(path):
        if not entry["profile"]:
            continue
        product = product_of(entry["profile"])
        day = parse_product_name(PurePath(entry["path"]).name, catalog).day
        if product and day:
            _, days = records.setdefault((record_key(product), product.version), (product, {}))
            days[day] = _earlier_day(entry, product)

    newest = {}
    for series, version in sorted(records, key=lambda key: version_key(key[1])):
        newest[series] = EarlierRecord(*records[series, version])
    return newest


def _file_entries(path: Path) -> Iterator[Mapping[str, Any]]:
    """snowcheck writes one line for each file, and we read those lines one by one.

    The other lines are read as a whole. In a report that a tool has reformatted, that is all lines.
    """
    other_lines = io.StringIO()
    with open_text(path) as file:
        while True:
            room = limits.LONG_TEXT - other_lines.tell()
            line = file.readline(room + 1)
            if not line:
                break
            if len(line) > room:
                raise _BadReport(f"is too long: the limit is {limits.LONG_TEXT:,} characters")
            first_line = _FIRST_LINE.match(line)
            if first_line:  # the file lines of another version may mean something else
                _require_version_1(_parse(first_line[1]))
            entry = line.rstrip().rstrip(",")
            if entry.startswith(_START_OF_A_FILE_LINE) and entry.endswith("}"):
                yield _parse(entry)
            else:
                other_lines.write(line)
    report = _parse(other_lines.getvalue())
    _require_version_1(report["schema_version"])
    yield from report["files"]


def _parse(text: str) -> Any:
    return json.loads(text, parse_int=_parse_integer)


def _parse_integer(digits: str) -> int:
    if len(digits) > _MOST_DIGITS:
        raise _BadReport(f"has a number of {len(digits):,} digits, which is too large")
    return int(digits)


def _require_version_1(version: object) -> None:
    if not _is_number(version):
        raise _BadReport(f"has {_shown(version)} as its schema_version; expected the number 1")
    if version != 1:
        raise _BadReport(f"has schema version {version}; this snowcheck reads 1")


def _earlier_day(entry: Mapping[str, Any], product: Product) -> EarlierDay:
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


def _pattern(entry: Mapping[str, Any]) -> str:
    """It stays packed, to save memory. Unpacking it once shows damage before the run starts."""
    pattern = entry.get("pattern")
    if pattern is None:
        return ""
    try:
        levels_in(pattern)
    except (ValueError, TypeError) as error:
        name = PurePath(entry["path"]).name
        raise _BadReport(f"has a damaged pattern for {name}") from error
    return str(pattern)


def _require_number(
    value: Any,
    what: str,
    entry: Mapping[str, Any],
    lowest: float = 0,
    highest: float = _LARGEST_NUMBER,
) -> None:
    if not _is_number(value) or not lowest <= value <= highest:
        name = PurePath(entry["path"]).name
        raise _BadReport(f"gives {_shown(value)} as {what} of {name}, which is not possible")


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _shown(value: object) -> str:
    """The value as the report spells it."""
    if isinstance(value, str):
        return f"the text {json.dumps(value[:40])}"
    return json.dumps(value)[:40]
