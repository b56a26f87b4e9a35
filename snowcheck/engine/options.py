"""What the check of one file has to know, besides the file. This is sent to the workers."""

from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike

from snowcheck.checks.rule import Depth
from snowcheck.checks.subject import Subject
from snowcheck.engine.order import RULES
from snowcheck.engine.selection import EVERYTHING, Selection
from snowcheck.header.model import NO_HEADER, Header
from snowcheck.profiles.catalog import Catalog
from snowcheck.profiles.identify import identify
from snowcheck.profiles.loading import read_rule_sets


def load_catalog(places: Iterable[str | PathLike[str]] = ()) -> Catalog:
    """The built-in rule sets, and on top of them those in the given folders or files."""
    return read_rule_sets(places, RULES)


@dataclass(frozen=True)
class Options:
    catalog: Catalog
    profile: str | None = None  # if the user asks for one profile for every file
    depth: Depth = Depth.PIXELS
    selection: Selection = EVERYTHING  # the writer fixes only the faults of these rules
    samples: bool = False  # whether a window of the grid is accepted
    checksums: bool = False  # whether to compute each file's SHA-256

    def __post_init__(self) -> None:
        if self.profile is not None:
            self.catalog.named(self.profile)  # raises UsageError for an unknown name

    def identify(self, file_name: str, header: Header = NO_HEADER) -> Subject:
        """Finds out which product and day a file is."""
        asked_for = None
        if self.profile:
            asked_for = self.catalog.named(self.profile)
        name, profile, day = identify(file_name, self.catalog, asked_for, header)
        return Subject(name, profile, day, header, as_read=header)
