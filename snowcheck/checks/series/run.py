"""The rules about the run itself: what it left unchecked or undone."""

from collections.abc import Iterator, Set
from functools import partial

from snowcheck.checks.fault import Fault
from snowcheck.checks.file import container
from snowcheck.checks.rule import ERROR, WARNING, Depth, RuleGroup
from snowcheck.checks.series.model import Batch
from snowcheck.common.drafts import DRAFT_SUFFIX
from snowcheck.common.wording import counted, listed

rules = RuleGroup[Batch]()


@rules.add("batch.near-miss", WARNING, "CCI Data Standards", depth=Depth.NAMES)
def near_miss(batch: Batch) -> Iterator[Fault]:
    """The folders hold nothing that looks like a product and cannot be checked.

    The rule reports a file that is named like a product but ends in .NC, .nc4, .nc.part or the
    like. It also reports a broken link that may stand for a folder, and a file ._NAME.nc that macOS
    has left.
    """
    unchecked = batch.unchecked
    for folder, cause in unchecked.closed_folders:
        message = f"the folder {folder} cannot be searched: {cause}"
        yield Fault(message, files=(folder,), rule=container.unreadable.id)
    for link in unchecked.broken_links:
        message = f"{link} is a broken link; if it stands for a folder, its files went unchecked"
        yield Fault(message, files=(link,))
    drafts = {path for path in unchecked.near_misses if path.endswith(DRAFT_SUFFIX)}
    if drafts:
        yield _unchecked_files("left by an interrupted run of snowcheck can be deleted", drafts)
    other_endings = set(unchecked.near_misses) - drafts
    if other_endings:
        problem = "named like a product, but not ending in .nc, went unchecked"
        yield _unchecked_files(problem, other_endings)
    if unchecked.apple_doubles:
        problem = "in which macOS keeps extended attributes (AppleDouble) should not be shipped"
        yield _unchecked_files(problem, set(unchecked.apple_doubles))


def _unchecked_files(problem: str, found: Set[str]) -> Fault:
    paths = sorted(found)
    start = f"{counted(len(paths), 'file')} {problem}"
    return Fault(
        f"{start}: {', '.join(paths)}",
        brief=f"{start}: {listed(paths, 3)}",
        files=tuple(paths),
        narrowed_to=partial(_unchecked_files, problem),
    )


unused_waiver = rules.declare(
    "config.unused-waiver",
    WARNING,
    "the configuration",
    "Every waiver covers at least one finding.\n\n"
    "A waiver with a fingerprint has lapsed if its finding, or the pixels that the finding is "
    "about, have changed.",
)
rules.declare(
    "stamp.failed",
    ERROR,
    "snowcheck: never harm a file",
    "The file can be stamped.\n\nA file that cannot be stamped is left unchanged.",
    cannot_be_ignored=True,
)
unguarded = rules.declare(
    "stamp.unguarded",
    WARNING,
    "snowcheck: never harm a file",
    "When a file is stamped in place, snowcheck can tell whether another program still writes to "
    "it.\n\n"
    "It cannot tell with HDF5_USE_FILE_LOCKING=FALSE. On a file system without locks, the finding "
    "is a note. What the other program writes later is lost. With --output-dir, the original file "
    "is not touched.",
)
