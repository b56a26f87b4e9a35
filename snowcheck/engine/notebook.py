"""Carries measurements between the cache and the code that checks or stamps one file.

Only the main process uses the cache. It gives each worker a Notebook with what is known of the
file. The worker adds what it measures, and sends the notebook back.
"""

import logging
import os
from dataclasses import dataclass, field, replace
from pathlib import Path

from snowcheck.checks.subject import Subject
from snowcheck.common.file_state import FileState, state_of
from snowcheck.engine.measuring import Measurement, basis_of, measure
from snowcheck.pixels.sharing import Cores
from snowcheck.reading.patches import Readable

_log = logging.getLogger(__name__)

_BLOCK_BYTES = 2**20


@dataclass(frozen=True)
class MeasuredFile:
    """A measurement, with what tells whether a file still is the one that was measured."""

    measurement: Measurement
    state: FileState
    checksum: int  # CRC-32 of the whole file
    state_is_enough: bool  # False if the file was so new that a change might not show in `state`


@dataclass
class Notebook:
    """`reads_whole_file` says that the caller will copy the file, or compute its SHA-256.

    Then it costs little to compare the checksum too. That finds damage which left the time stamps
    alone, before the damage gets into a stamped file or a manifest.
    """

    known: MeasuredFile | None = None
    reads_whole_file: bool = False
    is_for_a_cache: bool = True  # if not, no time is spent on checksums
    # What the cache does not have yet: of the file itself, and of each file that was made from it.
    news: MeasuredFile | None = None
    written: dict[Path, MeasuredFile] = field(default_factory=dict)
    has_reused: bool = False

    def measure(self, subject: Subject, reader: Readable, cores: Cores) -> Measurement:
        """Gives the known measurement if it still holds, and otherwise reads the pixels."""
        descriptor = self._descriptor_of(reader)
        if descriptor is None:
            return measure(subject, reader, cores)
        state = FileState.of(os.fstat(descriptor))
        state_is_enough = not state.has_just_changed

        known = self.known
        if known and (known.state, known.measurement.basis) != (state, basis_of(subject)):
            known = None
        if known and known.state_is_enough and not self.reads_whole_file:
            self.has_reused = True
            return known.measurement

        # The checksum comes before the pixels, so that a change in between shows next time.
        checksum = _checksum(descriptor)
        if known and known.checksum == checksum:
            self.has_reused = True
            if state_is_enough and not known.state_is_enough:
                self.news = replace(known, state_is_enough=True)
            return known.measurement
        if known and known.state_is_enough:
            _log.warning(
                "%s has other bytes than when it was last checked, but the same time stamps. "
                "The disk may be failing",
                subject.name.text,
            )

        measurement = measure(subject, reader, cores)
        if measurement.is_complete and checksum is not None:
            self.news = MeasuredFile(measurement, state, checksum, state_is_enough)
        return measurement

    def describe_draft(self, measurement: Measurement, draft: Readable) -> MeasuredFile | None:
        """Call this when it is proven that the draft holds the pixels that were measured."""
        descriptor = self._descriptor_of(draft)
        if descriptor is None or not measurement.is_complete:
            return None
        checksum = _checksum(descriptor)
        if checksum is None:
            return None
        return MeasuredFile(measurement, FileState.of(os.fstat(descriptor)), checksum, False)

    def note_new_name(self, measured: MeasuredFile | None, path: Path) -> None:
        """A measured file or draft was renamed to `path`, which has changed its time stamps."""
        state = state_of(path)
        if measured is None or state is None:
            return
        if (state.inode, state.size) != (measured.state.inode, measured.state.size):
            return  # Another program has already replaced it.
        if measured is self.current and state.written != measured.state.written:
            return  # We have only renamed it, so another program has written to it.
        # A write sets both time stamps, and a rename only one. So this shows that no other program
        # wrote to the file under its new name, and that the next write will change the state.
        was_written_before = state.changed - state.written > state.tick
        self.written[path] = replace(measured, state=state, state_is_enough=was_written_before)

    @property
    def current(self) -> MeasuredFile | None:
        """The file as `measure` has just found it."""
        if self.news is None and self.has_reused:
            return self.known
        return self.news

    def _descriptor_of(self, reader: Readable) -> int | None:
        """Only a file on disk has one. A dataset in memory cannot be known again."""
        if not self.is_for_a_cache:
            return None
        descriptor: int | None = getattr(reader, "descriptor", None)
        return descriptor


def no_notebook() -> Notebook:
    """For a run without a cache."""
    return Notebook(is_for_a_cache=False)


def _checksum(descriptor: int) -> int | None:
    """None if a part of the file cannot be read. The check then says which part that is."""
    import deflate  # Its CRC-32 is several times as fast as that of zlib.

    checksum = 0
    for offset in range(0, os.fstat(descriptor).st_size, _BLOCK_BYTES):
        try:
            block = os.pread(descriptor, _BLOCK_BYTES, offset)
        except OSError:
            return None
        checksum = deflate.crc32(block, checksum)
    return checksum
