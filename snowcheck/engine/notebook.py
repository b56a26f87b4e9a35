"""Carries measurements between the cache and the code that checks or stamps one file.

Only the main process uses the cache. It gives each worker a Notebook with what is known of the
file. The worker fills it in, and sends it back. The calls come in this order:

    checking     measure
    stamping     measure, hand_on (if it writes a draft), note_new_name
    converting   read_pixels, hand_on, note_new_name, for each day
"""

import logging
import os
from dataclasses import dataclass, field, replace
from pathlib import Path

from snowcheck.checks.rule import Depth
from snowcheck.checks.subject import Subject
from snowcheck.common.file_state import FileState, state_of
from snowcheck.engine.measuring import NOT_MEASURED, Measurement, basis_of, measure
from snowcheck.pixels.sharing import Cores
from snowcheck.reading.patches import Readable

_log = logging.getLogger(__name__)

_BLOCK_BYTES = 2**20
# With two, a single run with the wrong rule set or profile does not cost the right measurement.
_MOST_MEASUREMENTS = 2


@dataclass(frozen=True, kw_only=True)
class MeasuredFile:
    """The measurements of a file, and what tells whether the file is still the same."""

    state: FileState
    checksum: int  # CRC-32 of the whole file
    state_is_enough: bool  # False if the file was so new that a change might not show in `state`
    measurements: tuple[Measurement, ...] = ()  # mostly, the latest comes first

    def with_basis(self, basis: str) -> Measurement | None:
        return next((one for one in self.measurements if one.basis == basis), None)

    def with_latest(self, latest: Measurement) -> "MeasuredFile":
        if not latest.is_complete:
            return self
        others = [one for one in self.measurements if one.basis != latest.basis]
        # One without layers, as for the profile of any CCI file, is the cheapest to make again.
        by_worth = sorted([latest, *others], key=lambda one: not one.pixels.layers)
        return replace(self, measurements=tuple(by_worth[:_MOST_MEASUREMENTS]))


@dataclass
class Notebook:
    """`reads_whole_file` says that the caller will copy the file, or compute its SHA-256.

    Then it costs little to compare the checksum too. That finds damage which left the time stamps
    alone, before the damage gets into a stamped file or a manifest.
    """

    source: MeasuredFile | None = None  # the file that is checked or stamped
    reads_whole_file: bool = False
    is_for_a_cache: bool = True  # if not, no time is spent on checksums

    # The worker fills in the rest.
    measurement: Measurement = NOT_MEASURED  # of the source, and later of the draft
    source_has_news: bool = False
    cache_was_wrong: bool = False  # the source has other bytes, although its state is the same
    draft: MeasuredFile | None = None
    new_files: dict[Path, MeasuredFile] = field(default_factory=dict)
    has_read_pixels: bool = False

    @property
    def has_reused(self) -> bool:
        """Whether the cache has saved the worker from reading any pixel."""
        return bool(self.measurement.basis) and not self.has_read_pixels

    def measure(self, subject: Subject, reader: Readable, depth: Depth, cores: Cores) -> None:
        """Takes a known measurement of the source if one still holds, or else reads the pixels."""
        if depth is not Depth.PIXELS:
            return
        known = self.source
        self.source = self._source_as_it_is_now(subject, reader)
        reusable = self.source and self.source.with_basis(basis_of(subject))
        if reusable:
            self.measurement = reusable
        else:
            self.read_pixels(subject, reader, cores)
        if self.source:
            self.source = self.source.with_latest(self.measurement)
            self.source_has_news = self.source != known

    def read_pixels(self, subject: Subject, reader: Readable, cores: Cores) -> None:
        """Measures a file without a look at the cache."""
        self.measurement = measure(subject, reader, cores)
        self.has_read_pixels = True

    def hand_on(self, result: Subject, draft: Readable, cores: Cores) -> None:
        """Call this when it is proven that the draft holds the pixels that were measured."""
        if self.measurement is NOT_MEASURED:
            return
        if self.measurement.basis != basis_of(result):
            # An edit such as a new fill value changes how the same pixels count.
            self.read_pixels(result, draft, cores)
        described = self._describe(draft)
        self.draft = described and described.with_latest(self.measurement)

    def note_new_name(self, path: Path) -> None:
        """The draft, or else the source, was renamed to `path`. That has changed its state."""
        renamed = self.draft or self.source
        state = state_of(path)
        if renamed is None or state is None:
            return
        if (state.inode, state.size) != (renamed.state.inode, renamed.state.size):
            return  # Another program has already replaced it.
        if self.draft is None and state.mtime != renamed.state.mtime:
            return  # Another program wrote to the source before we renamed it.
        # A write sets both time stamps, and a rename only one. So this shows that no other program
        # wrote to the file under its new name, and that the next write will change the state.
        was_written_before = state.ctime - state.mtime > state.tick
        self.new_files[path] = replace(renamed, state=state, state_is_enough=was_written_before)

    def _source_as_it_is_now(self, subject: Subject, reader: Readable) -> MeasuredFile | None:
        """It keeps the known measurements only if the file is unchanged."""
        known = self.source
        if known is None or known.state != self._state_of(reader):
            return self._describe(reader)
        if known.state_is_enough and not self.reads_whole_file:
            return known
        now = self._describe(reader)
        if now and now.checksum == known.checksum:
            return replace(now, measurements=known.measurements)
        self.cache_was_wrong = True
        if known.state_is_enough:
            _log.warning(
                "%s has other bytes than when it was last checked, but the same time stamps. "
                "The disk may be failing",
                subject.name.text,
            )
        return now

    def _describe(self, reader: Readable) -> MeasuredFile | None:
        """Do this before reading the pixels, so that a change in between shows next time."""
        descriptor = self._descriptor_of(reader)
        if descriptor is None:
            return None
        state = FileState.of(os.fstat(descriptor))
        state_is_enough = not state.has_just_changed
        checksum = _checksum(descriptor, state.size)
        if checksum is None:
            return None
        return MeasuredFile(state=state, checksum=checksum, state_is_enough=state_is_enough)

    def _state_of(self, reader: Readable) -> FileState | None:
        descriptor = self._descriptor_of(reader)
        if descriptor is None:
            return None
        return FileState.of(os.fstat(descriptor))

    def _descriptor_of(self, reader: Readable) -> int | None:
        """Only a file on disk has one. A dataset in memory cannot be known again."""
        if not self.is_for_a_cache:
            return None
        descriptor: int | None = getattr(reader, "descriptor", None)
        return descriptor


def no_notebook() -> Notebook:
    """For a run without a cache."""
    return Notebook(is_for_a_cache=False)


def _checksum(descriptor: int, size: int) -> int | None:
    """None if a part of the file cannot be read. The check then says which part that is."""
    import deflate  # Its CRC-32 is several times as fast as that of zlib.

    checksum = 0
    for offset in range(0, size, _BLOCK_BYTES):
        try:
            block = os.pread(descriptor, _BLOCK_BYTES, offset)
        except OSError:
            return None
        checksum = deflate.crc32(block, checksum)
    return checksum
