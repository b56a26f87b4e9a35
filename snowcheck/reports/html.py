"""The HTML report: one page that needs no other file and no network.

This module fills in the templates in page/templates. The modules in page/ make their contents.
"""

import base64
import hashlib
from collections.abc import Iterator
from pathlib import Path

import jinja2

from snowcheck.batch.result import BatchResult
from snowcheck.checks.series.run import unused_waiver
from snowcheck.common.wording import counted, format_number
from snowcheck.reports.grouping import group_skipped_rules
from snowcheck.reports.page import plots
from snowcheck.reports.page.calendars import STATES
from snowcheck.reports.page.changes import change_lists, entries_with_news
from snowcheck.reports.page.entries import FILES_PER_ENTRY, finding_list, message_of
from snowcheck.reports.page.exhibits import gallery_of
from snowcheck.reports.page.room import short_text
from snowcheck.reports.page.series import series_rows
from snowcheck.reports.page.timelines import places_in_calendars, timelines_of
from snowcheck.reports.page.waivers import waiver_offers
from snowcheck.reports.record import period_in_words, record_of
from snowcheck.reports.text_changes import change_totals
from snowcheck.reports.totals import VERDICTS, totals
from snowcheck.version import __version__

_TEMPLATES = Path(__file__).parent / "page" / "templates"


def lines(result: BatchResult) -> Iterator[str]:
    findings = finding_list(result)
    all_entries = findings.entries + findings.known
    gallery = gallery_of(result, findings.entries)
    timelines = timelines_of(result, all_entries, gallery.ids_by_path)
    script = _read("page.js")
    page = _template().render(
        result=result,
        totals=totals(result),
        verdict=VERDICTS[result.verdict],
        series=series_rows(result),
        findings=findings,
        change_lists=change_lists(result.changes, all_entries),
        new_entries=entries_with_news(result.changes, all_entries),
        skipped=group_skipped_rules(result),
        timelines=timelines,
        calendar_places=places_in_calendars(timelines),
        gallery=gallery,
        offers=waiver_offers(result, [exhibit.case.finding for exhibit in gallery.exhibits]),
        run=record_of(result),
        period=period_in_words(result.batch.period),
        style=_read("page.css"),
        script=script,
        # The browser runs only the script with this hash, whatever text a file brings to the page.
        script_hash=_base64(hashlib.sha256(script.encode()).digest()),
    )
    yield page.encode("ascii", "xmlcharrefreplace").decode()


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "text": short_text,
        "message": message_of,
        "change_totals": change_totals,
        "base64": _base64,
        "counted": counted,
        "number": format_number,
        "thousands": "{:,}".format,
    }
    environment.globals |= {
        "version": __version__,
        "files_per_entry": FILES_PER_ENTRY,
        "unused_waiver": unused_waiver,
        "day_states": STATES,
        "plot_size": (plots.WIDTH, plots.HEIGHT),
    }
    return environment.get_template("page.html")


def _read(name: str) -> str:
    return (_TEMPLATES / name).read_text("utf-8")


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()
