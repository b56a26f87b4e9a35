"""The file as a whole."""

from collections.abc import Iterator

from snowcheck.checks.rule import ERROR, WARNING, Fault, Rule, Subject, rule
from snowcheck.wording import listed

_POLICY = "snowcheck: what could not be checked never passes"


def _unchecked(id: str, explanation: str) -> Rule:
    return Rule(id, ERROR, _POLICY, explanation, always=True)


unreadable = _unchecked("file.unreadable", "The path cannot be opened: no permission, a broken link, or a URL.")
not_netcdf = _unchecked(
    "file.not-netcdf",
    "The path holds something else: nothing, an HTML page, a Git LFS pointer, an archive or plain HDF5.",
)
truncated = _unchecked("file.truncated", "The file is shorter than its own header says. Fetch or write it again.")
locked = _unchecked("file.locked", "A program has the file open for writing. Check it once that is done.")
damaged = _unchecked("file.damaged", "The NetCDF library cannot read the header or the coordinates.")
crashed = _unchecked(
    "file.crashed",
    "The worker process died, or ran out of time, on this file.\n\n"
    "Damage can crash or hang the HDF5 library. If the storage is merely slow, raise --timeout.",
)
rule_failed = _unchecked("file.rule-failed", "A rule raised an exception, so its part of the file is unchecked.")
more_findings = _unchecked("file.more-findings", "The file has more findings than are listed; this counts the rest.")


@rule("file.format", ERROR, "PUG 5.2", products_only=True)
def file_format(s: Subject) -> Iterator[Fault]:
    """A product is a NetCDF-4 file."""
    if not s.header.data_model.startswith("NETCDF4"):
        yield Fault(f"the file is NetCDF-3 ({s.header.data_model}); expected NetCDF-4, which `nccopy -k nc4` makes")


@rule("file.groups", WARNING, _POLICY)
def groups(s: Subject) -> Iterator[Fault]:
    """The variables inside groups are not checked. No released product has groups."""
    if s.header.groups:
        yield Fault(f"the file has groups, whose variables are not checked: {listed(list(s.header.groups))}")


@rule("file.limit", ERROR, _POLICY, always=True)
def limit(s: Subject) -> Iterator[Fault]:
    """The file declares a size far beyond any product's, and that part of it is not read."""
    for name, (id, message) in s.pixels.refused.items():
        yield Fault(message, name, rule=id)
