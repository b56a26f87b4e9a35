"""Which files have changed since an earlier run (--baseline)."""

import os
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, replace
from functools import cached_property, partial

from snowcheck.checks.fault import Fault
from snowcheck.checks.series import baseline as rules
from snowcheck.checks.series.days import across_files, common_period, runs_of
from snowcheck.checks.series.model import CheckedFile
from snowcheck.common.wording import counted
from snowcheck.engine.across_files import BatchJudgement
from snowcheck.engine.outcome import completed
from snowcheck.release_files.baseline import Baseline, EarlierFile, layers_digest


@dataclass(frozen=True)
class FileChanges:
    """The files of two runs, side by side. All paths but `removed` are those of the later run."""

    earlier: dict[str, EarlierFile]  # of each file that both runs have, by its path now
    replaced: tuple[str, ...]
    added: tuple[str, ...]
    removed: tuple[EarlierFile, ...]

    @cached_property
    def lost(self) -> list[EarlierFile]:
        """The removed files that have not come back under another name."""
        kept = {old.path for old in self.earlier.values()}
        return [old for old in self.removed if old.path not in kept]


def compare_files(baseline: Baseline, files: Sequence[CheckedFile]) -> FileChanges:
    """A file is known by its name, so a release may move. Equal names are told apart by path."""
    paths = {file.path for file in files}
    earlier = {}
    others_by_name: dict[str, deque[EarlierFile]] = defaultdict(deque)
    for old in baseline.files:
        if old.path in paths:
            earlier[old.path] = old
        else:
            others_by_name[os.path.basename(old.path)].append(old)

    replaced = []
    added = []
    for file in files:
        same_name = others_by_name.get(os.path.basename(file.path))
        if file.path not in earlier and same_name:
            earlier[file.path] = same_name.popleft()
        if file.path not in earlier:
            added.append(file.path)
        elif _is_replaced(earlier[file.path], file):
            replaced.append(file.path)

    removed = [old for others in others_by_name.values() for old in others]
    removed.sort(key=lambda old: old.path)
    earlier |= _renamed(baseline, removed, [file for file in files if file.path not in earlier])
    return FileChanges(earlier, tuple(replaced), tuple(added), tuple(removed))


def _renamed(
    baseline: Baseline, removed: Sequence[EarlierFile], added: Sequence[CheckedFile]
) -> dict[str, EarlierFile]:
    """An added file is a removed one under a new name, if only these two have their tracking_id."""
    uses = Counter(old.tracking_id for old in baseline.files)
    uses.update(file.facts.tracking_id for file in added)
    by_id = {old.tracking_id: old for old in removed if old.tracking_id}
    renamed = {}
    for file in added:
        tracking_id = file.facts.tracking_id
        if tracking_id in by_id and uses[tracking_id] == 2:
            renamed[file.path] = by_id[tracking_id]
    return renamed


def _is_replaced(old: EarlierFile, file: CheckedFile) -> bool:
    if old.sha256 and file.sha256:
        return old.sha256 != file.sha256
    if _differ(old.size, file.size) or _differ(old.header_digest, file.report.header_digest):
        return True
    if old.header_digest and file.size is not None and not file.report.header_digest:
        return True  # It could be read before, and now it cannot.
    return _has_other_pixels(old, file)


def _has_other_pixels(old: EarlierFile, file: CheckedFile) -> bool:
    if old.profile != file.report.profile:
        return False  # The two runs may have read other layers.
    if old.pixel_digest:
        return _differ(old.pixel_digest, file.report.pixel_digest)
    layers = {name: (layer.shares, layer.range) for name, layer in file.report.layers.items()}
    if _differ(old.layers_digest, layers_digest(layers)):
        return True
    return _differ(old.map_digest, file.facts.digest)


def _differ(one: object, other: object) -> bool:
    """False if either of them is not known."""
    return one is not None and other is not None and one != other


def with_baseline_rules(
    judgement: BatchJudgement, changes: FileChanges, files: Sequence[CheckedFile]
) -> BatchJudgement:
    """Adds what the rules in checks/series/baseline.py find."""
    return replace(
        judgement,
        faults=[*judgement.faults, *_faults(changes, files)],
        ran_on_names=judgement.ran_on_names | {rules.not_compared.id},
        ran_on_maps=judgement.ran_on_maps | {rules.other_pixels.id},
    )


def _faults(changes: FileChanges, files: Sequence[CheckedFile]) -> Iterator[Fault]:
    with_other_pixels = []
    not_compared = []
    for file in files:
        old = changes.earlier.get(file.path)
        if old is None:
            continue
        if old.pixel_digest is None or file.report.pixel_digest is None:
            if old.layers_digest or file.report.layers:
                not_compared.append(file.path)
        elif _has_kept_its_id(old, file) and _has_other_pixels(old, file):
            with_other_pixels.append(file)
    if with_other_pixels:
        paths = {file.path for file in with_other_pixels}
        yield completed(_other_pixels(with_other_pixels, paths), rules.other_pixels)
    if not_compared:
        message = (
            f"the pixels of {counted(len(not_compared), 'file')} were not fully compared with the "
            "baseline, because one of the two runs has no digest of them"
        )
        yield completed(Fault(message, concerns=tuple(not_compared)), rules.not_compared)
    if not changes.earlier:
        message = "nothing was compared with the baseline: it has none of these files"
        yield completed(Fault(message), rules.not_compared)


def _has_kept_its_id(old: EarlierFile, file: CheckedFile) -> bool:
    return old.tracking_id is not None and old.tracking_id == file.facts.tracking_id


def _other_pixels(candidates: Sequence[CheckedFile], paths: Set[str]) -> Fault:
    files = [file for file in candidates if file.path in paths]
    days = [file.named_day for file in files if file.named_day]
    problem = (
        f"the pixels of {counted(len(files), 'file')} have changed since the baseline, but the "
        "version and the tracking_id have not; `snowcheck stamp --new-tracking-id` gives a new id"
    )
    return across_files(
        problem,
        [file.path for file in files],
        runs_of(days, common_period(files)),
        period=common_period(files),
        count=len(files),
        narrowed_to=partial(_other_pixels, candidates),
        rule=rules.other_pixels.id,
    )
