"""The file as a whole."""

from collections.abc import Iterator

from snowcheck.checks.fault import Fault
from snowcheck.checks.rule import ERROR, NEVER_UNCHECKED, NOTE, WARNING, Rule, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.wording import listed
from snowcheck.reading.filters import lacking_filter

rules = RuleGroup[Subject]()


def _declare_unchecked(id: str, explanation: str) -> Rule:
    """Declares an error which says that a file, or a part of it, could not be checked."""
    return rules.declare(id, ERROR, NEVER_UNCHECKED, explanation, cannot_be_ignored=True)


unreadable = _declare_unchecked(
    "file.unreadable", "The path cannot be opened: no permission, a broken link, or a URL."
)
not_netcdf = _declare_unchecked(
    "file.not-netcdf",
    "The file is not NetCDF. It may be empty, an HTML page, a Git LFS pointer, an archive "
    "or plain HDF5.",
)
truncated = _declare_unchecked(
    "file.truncated", "The file is shorter than its own header says. Fetch or write it again."
)
invalid_cdl = _declare_unchecked(
    "file.cdl",
    "A *.cdl file is not valid CDL, or ncgen would not build the file that it describes.",
)
locked = _declare_unchecked(
    "file.locked", "A program has the file open for writing. Check it once that is done."
)
damaged = _declare_unchecked(
    "file.damaged", "The NetCDF library cannot read the header or the coordinates."
)
crashed = _declare_unchecked(
    "file.crashed",
    "The worker process died, or ran out of time, on this file.\n\n"
    "Damage can crash or hang the HDF5 library. If the storage is merely slow, raise --timeout.",
)
rule_failed = _declare_unchecked(
    "file.rule-failed", "A rule raised an exception, so its part of the file is unchecked."
)
more_findings = _declare_unchecked(
    "file.more-findings", "The file has more findings than are listed; this counts the rest."
)
rules_skipped = rules.declare(
    "file.rules-skipped",
    WARNING,
    NEVER_UNCHECKED,
    "A fault that is waived, ignored or lowered kept other rules from running.\n\n"
    "The file cannot pass while a selected rule could not run. "
    "Fix the fault, or ignore those rules too.",
    cannot_be_ignored=True,
)


@rules.add("file.format", ERROR, "PUG 5.2", products_only=True, of_layout=True)
def netcdf_4(subject: Subject) -> Iterator[Fault]:
    """A product is a NetCDF-4 file."""
    if not subject.header.data_model.startswith("NETCDF4"):
        yield Fault(f"the file is NetCDF-3 ({subject.header.data_model}); expected NetCDF-4")


@rules.add("file.groups", WARNING, NEVER_UNCHECKED)
def groups(subject: Subject) -> Iterator[Fault]:
    """The variables inside groups are not checked. No released product has groups."""
    if subject.header.groups:
        names = listed(list(subject.header.groups))
        yield Fault(f"the file has groups, whose variables are not checked: {names}")


@rules.add("file.filter", ERROR, NEVER_UNCHECKED, cannot_be_ignored=True)
def missing_filter(subject: Subject) -> Iterator[Fault]:
    """A variable cannot be read, because the NetCDF library lacks its compression filter.

    LZF is such a filter.
    """
    for name, variable in subject.header.variables.items():
        if name in subject.pixels.refused:
            continue  # the next rule reports all variables whose pixels were not read
        if variable.missing_filter:
            yield Fault(lacking_filter(variable), name)


@rules.add("file.limit", ERROR, NEVER_UNCHECKED, cannot_be_ignored=True)
def limit(subject: Subject) -> Iterator[Fault]:
    """The file declares a size far beyond any product's, and that part of it is not read."""
    for name, refusal in subject.pixels.refused.items():
        yield Fault(refusal.message, name, rule=refusal.rule)


left_out = rules.declare(
    "file.left-out",
    NOTE,
    "snowcheck: a CDL may be a template",
    "Lists what a CDL file leaves to stamping or to the processor. "
    "What it does state must be right.",
)
