"""Reads from each file what the delivery needs and the check has not kept."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path, PurePath

from snowcheck.batch.result import BatchResult
from snowcheck.batch.running import run_on_workers
from snowcheck.checks.file.global_attributes import date_created_of
from snowcheck.checks.series.model import CheckedFile
from snowcheck.checks.subject import Subject
from snowcheck.common.drafts import WriteError
from snowcheck.common.errors import UsageError
from snowcheck.engine.inspection import is_cdl
from snowcheck.engine.options import Options
from snowcheck.pixels.sharing import Cores
from snowcheck.reading.netcdf import opened
from snowcheck.reading.patches import Damaged
from snowcheck.reading.probe import Unreadable
from snowcheck.workers.calls import WorkerLost

# The global attributes that a record is made from.
_ATTRIBUTES = (
    "title",
    "summary",
    "keywords",
    "source",
    "history",
    "license",
    "institution",
    "creator_name",
    "creator_email",
    "creator_url",
    "doi",
)
NETCDF_VERSION = "the version of NetCDF"  # It is kept as if it were an attribute.


@dataclass(frozen=True)
class _FileFacts:
    """What a worker sends back."""

    attributes: Mapping[str, str] = field(default_factory=dict)
    created: datetime | None = None
    sha256: str | None = None
    quicklook: Path | None = None


@dataclass
class Statements:
    """What the files of one series say of themselves."""

    # The different texts of each attribute, each with the name of the first file that has it.
    texts: dict[str, dict[str, str]] = field(default_factory=dict)
    creators: set[tuple[str, str, str]] = field(default_factory=set)  # name, e-mail and URL
    # date_created and history of the file that was made last. The history differs in each file.
    newest: tuple[datetime, str] | None = None

    def add(self, file_name: str, facts: _FileFacts) -> None:
        """The order in which the files are added makes no difference."""
        attributes = dict(facts.attributes)
        history = attributes.pop("history", "")
        if facts.created and (self.newest is None or (facts.created, history) > self.newest):
            self.newest = facts.created, history
        name, email, url = (
            attributes.pop(f"creator_{key}", "") for key in ("name", "email", "url")
        )
        self.creators.add((name, email, url))
        for attribute, text in attributes.items():
            first_files = self.texts.setdefault(attribute, {})
            first_files[text] = min(file_name, first_files.get(text, file_name))


@dataclass(frozen=True)
class ReadFiles:
    statements: Mapping[str, Statements]  # by the name of the series
    files: tuple[CheckedFile, ...]  # those of the batch, each with its SHA-256
    quicklooks: Mapping[str, Path]  # by the path of the file


def read_files(result: BatchResult, start: str, pictures: Path | None) -> ReadFiles:
    """Relative paths begin in the folder `start`. With `pictures`, a map is drawn of each day."""
    settings = result.settings
    files = {os.path.join(start, file.path): file for file in result.batch.files}
    series_of = {file.path: series.name for series in result.batch.series for file in series.files}
    statements = {series.name: Statements() for series in result.batch.series}
    quicklooks = {}
    answers = run_on_workers(settings, _read_file, list(files), settings.options, pictures)
    with settings.progress(len(files)) as advance:
        for path, facts in answers:
            file = files[path]
            if isinstance(facts, WorkerLost):
                raise UsageError(f"{file.path} could not be read again: {facts.message}")
            if facts.sha256:
                files[path] = replace(file, sha256=facts.sha256)
            if file.path in series_of:
                statements[series_of[file.path]].add(PurePath(path).name, facts)
            if facts.quicklook:
                quicklooks[file.path] = facts.quicklook
            advance()
    return ReadFiles(statements, tuple(files.values()), quicklooks)


def _read_file(path: str, options: Options, pictures: Path | None, _cores: Cores) -> _FileFacts:
    """Runs in a worker."""
    try:
        facts = _FileFacts()
        if not is_cdl(path):
            facts = _read_netcdf(path, options, pictures)
        if options.checksums:  # The check has computed it.
            return facts
        with open(path, "rb") as file:
            return replace(facts, sha256=hashlib.file_digest(file, "sha256").hexdigest())
    except WriteError:
        raise
    except (Unreadable, Damaged, OSError) as error:
        raise UsageError(f"{path} could not be read again: {error}") from None


def _read_netcdf(path: str, options: Options, pictures: Path | None) -> _FileFacts:
    with opened(path) as reader:
        subject = options.identify(PurePath(path).name, reader.header)
        quicklook = None
        if pictures and subject.profile.product and subject.name.day:
            from snowcheck.delivery.quicklook import write_quicklook  # Only this needs Pillow.

            quicklook = write_quicklook(subject, reader, pictures)
    return _FileFacts(_texts_of(subject), date_created_of(subject), quicklook=quicklook)


def _texts_of(subject: Subject) -> dict[str, str]:
    # It is "NETCDF4" or "NETCDF4_CLASSIC", unless a waiver has let "NETCDF3_..." pass.
    texts = {NETCDF_VERSION: subject.as_read.data_model.removeprefix("NETCDF")[:1]}
    for name in _ATTRIBUTES:
        text = " ".join((subject.as_read.text(name) or "").split())
        if text:
            texts[name] = text
    return texts
