"""The run itself: what it left unchecked or undone."""

from collections.abc import Iterator, Set
from functools import partial

from snowcheck.checks.fault import Fault
from snowcheck.checks.file import container
from snowcheck.checks.rule import ERROR, WARNING, Depth, RuleGroup
from snowcheck.checks.series.model import Batch
from snowcheck.common.wording import counted, listed

rules = RuleGroup[Batch]()


@rules.add("batch.near-miss", WARNING, "CCI Data Standards", depth=Depth.NAMES)
def near_miss(batch: Batch) -> Iterator[Fault]:
    """A file in the tree looks like a product but does not end in .nc, as .NC, .nc4 or .nc.part. It is not checked.

    Nor is what lies behind a broken link that may stand for a folder, nor a ._NAME.nc that macOS has left.
    """
    for folder, cause in batch.unchecked.closed_folders:
        yield Fault(
            f"the folder {folder} cannot be searched: {cause}",
            files=(folder,),
            rule=container.unreadable.id,
        )
    for link in batch.unchecked.broken_links:
        yield Fault(
            f"{link} is a broken link; if it stands for a folder, its files went unchecked",
            files=(link,),
        )
    kinds = {
        "like a product, but not ending in .nc, went unchecked": batch.unchecked.near_misses,
        "in which macOS keeps extended attributes (AppleDouble) should not be shipped": batch.unchecked.apple_doubles,
    }
    for kind, found in kinds.items():
        if found:
            yield _unchecked_files(kind, set(found))


def _unchecked_files(kind: str, found: Set[str]) -> Fault:
    paths = sorted(found)
    what = f"{counted(len(paths), 'file')} {kind}: "
    return Fault(
        what + ", ".join(paths),
        brief=what + listed(paths, 3),
        files=tuple(paths),
        narrowed_to=partial(_unchecked_files, kind),
    )


unused_waiver = rules.declare(
    "config.unused-waiver",
    WARNING,
    "the configuration",
    "Every waiver covers at least one finding.",
)
rules.declare(
    "stamp.failed",
    ERROR,
    "snowcheck: never harm a file",
    "The file could not be stamped, and is as it was.",
    cannot_be_ignored=True,
)
unguarded = rules.declare(
    "stamp.unguarded",
    WARNING,
    "snowcheck: never harm a file",
    "A file was stamped in place where a program that still writes to it would not show.\n\n"
    "That is so with HDF5_USE_FILE_LOCKING=FALSE; on a file system without locks it is a note. What such a program "
    "writes later is lost. --output-dir leaves the original alone.",
)
