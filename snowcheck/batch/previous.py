"""Reads the JSON report of an earlier release, for --previous."""

import json
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date
from functools import lru_cache
from pathlib import Path, PurePath
from typing import Any

from snowcheck.checks.pixels.figures import levels_of
from snowcheck.checks.series.model import EarlierDay, EarlierRecord, record_key
from snowcheck.common.errors import UsageError
from snowcheck.profiles.catalog import Catalog
from snowcheck.profiles.model import Product, version_key
from snowcheck.profiles.names import parse_product_name
from snowcheck.settings.textfiles import open_text

_FILE_LINE = '  {"path": '


def read_previous(path: Path, catalog: Catalog) -> dict[tuple[str, ...], EarlierRecord]:
    """Where the report has several versions of a series, the newest."""

    @lru_cache(maxsize=1024)
    def product_of(profile: str) -> Product | None:
        with suppress(UsageError):  # a product of rule sets that this run does not have
            return catalog.named(profile).product
        return None

    records: dict[tuple[tuple[str, ...], str], tuple[Product, dict[date, EarlierDay]]] = {}
    try:
        for entry in _files(path):
            product = product_of(entry["profile"]) if entry["profile"] else None
            day = parse_product_name(PurePath(entry["path"]).name, catalog).day
            if product and day:
                _, days = records.setdefault((record_key(product), product.version), (product, {}))
                days[day] = _earlier_day(entry, product)
    except OSError as error:
        raise UsageError(f"--previous {path}: {error.strerror}") from error
    except UsageError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        hint = "expected what `snowcheck check --output report.json` writes"
        raise UsageError(
            f"--previous {path} is no whole JSON report ({type(error).__name__}: {str(error)[:80]}); {hint}"
        ) from error
    oldest_first = sorted(records, key=lambda key: version_key(key[1]))
    return {key: EarlierRecord(*records[key, version]) for key, version in oldest_first}


def _files(path: Path) -> Iterator[Mapping[str, Any]]:
    """snowcheck writes one line a file, so its own report is never in memory whole. A reformatted one is."""
    other_lines = []
    with open_text(path) as lines:
        for line in lines:
            if line.startswith(_FILE_LINE) and line.rstrip().rstrip(",").endswith("}"):
                yield json.loads(line.rstrip().rstrip(","))
            else:
                other_lines.append(line)
    report = json.loads("".join(other_lines))
    if report["schema_version"] != 1:
        raise UsageError(f"--previous {path} has schema version {report['schema_version']}; this snowcheck reads 1")
    yield from report["files"]


def _earlier_day(entry: Mapping[str, Any], product: Product) -> EarlierDay:
    key = product.layers[0]
    layer = entry.get("layers", {}).get(key.name, {})
    wanted = ["measurement", *(code.meaning for code in key.masks if code.static)]
    digests = entry.get("digests") or {}
    return EarlierDay(
        pixels=layer.get("pixels"),
        shares={name: float(layer["shares"][name]) for name in wanted if name in layer.get("shares", ())},
        north=levels_of(entry["figures"]) if entry.get("figures") else {},
        digest=digests.get("map"),
        masks=tuple((sys.intern(name), sys.intern(digest)) for name, digest in digests.get("masks", {}).items()),
    )
