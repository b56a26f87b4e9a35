"""From which version of CF on a thing is required, or allowed."""

from snowcheck.checks.expected import NEWEST_CF, cf_version
from snowcheck.checks.rule import ERROR, WARNING
from snowcheck.checks.subject import Subject
from snowcheck.common.findings import Severity
from snowcheck.profiles.claims import claimed_cf
from snowcheck.profiles.model import Version


def required_from(subject: Subject, version: Version) -> Severity:
    """An error from this version of CF on. Before it, CF was less clear, so it is a warning."""
    if cf_version(subject) >= version:
        return ERROR
    return WARNING


def allowing_version(subject: Subject) -> Version:
    """The version that decides which types, names and forms the file may use.

    A file that names no version gets its error for that. It may use what any version allows.
    """
    if subject.profile.product or claimed_cf(subject.header.text("Conventions") or ""):
        return cf_version(subject)
    return NEWEST_CF


def defines_actual_range(subject: Subject) -> bool:
    """CF has the attribute from 1.7. The snow products have it whatever their version."""
    return subject.profile.product is not None or cf_version(subject) >= (1, 7)
