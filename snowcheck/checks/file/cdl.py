"""The rule that applies only to CDL files. engine/cdl.py reports its findings."""

from snowcheck.checks.rule import NOTE, RuleGroup
from snowcheck.checks.subject import Subject

rules = RuleGroup[Subject]()

needs_a_step = rules.declare(
    "file.ncgen",
    NOTE,
    "the manual of ncgen",
    "Says what must be done so that ncgen builds the file that was checked.\n\n"
    "CDL that names no format needs `ncgen -k nc4`. Dates from `ncdump -t`, and placeholders "
    "without quotes, must first be replaced by numbers.",
)
