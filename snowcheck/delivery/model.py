"""What `ReleaseReport.describe` gives back."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Delivery:
    """What was written into the folder. If the release has failed, that is only the reports."""

    folder: Path
    reports: tuple[Path, ...]  # the page and the JSON report
    manifest: Path | None = None
    records: tuple[Path, ...] = ()  # ISO 19139, one for each data set with a DOI
    tables: Path | None = None
    quicklooks: tuple[Path, ...] = ()
    missing: tuple[str, ...] = ()  # each says what is missing, and how to supply it
    outdated: tuple[Path, ...] = ()  # what an earlier run has left, under its new name
