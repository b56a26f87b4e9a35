"""JUnit XML: a test case for each file, and one for the rules across files."""

from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element, SubElement, tostring

from snowcheck.batch.result import BatchResult
from snowcheck.common.findings import Finding
from snowcheck.common.wording import printable


def lines(result: BatchResult) -> Iterator[str]:
    failures = len(result.failed) + any(map(result.fails, result.findings))
    counts = f'tests="{len(result.reports) + bool(result.findings)}" failures="{failures}" errors="0"'
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield f'<testsuites name="snowcheck" {counts}>'
    yield f'<testsuite name="snowcheck" {counts} skipped="0">'
    for report in result.reports:
        yield _case(report.path, report.profile or "unknown", report.findings, result)
    if result.findings:
        yield _case("across files", "batch", result.findings, result)
    yield "</testsuite>\n</testsuites>"


def _case(name: str, group: str, findings: Sequence[Finding], result: BatchResult) -> str:
    case = Element("testcase", name=printable(name), classname=printable(group))
    if failing := [finding for finding in findings if result.fails(finding)]:
        first = failing[0]
        failure = SubElement(case, "failure", type=first.rule, message=printable(first.brief or first.message))
        failure.text = "\n".join(map(str, failing))
    if others := [finding for finding in findings if not result.fails(finding)]:
        SubElement(case, "system-out").text = "\n".join(
            str(f) + (printable(f" (waived: {f.waived})") if f.waived else "") for f in others
        )
    return tostring(case, "unicode").encode("ascii", "xmlcharrefreplace").decode()
