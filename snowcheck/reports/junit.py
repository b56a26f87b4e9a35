"""JUnit XML: a test case for each file, and one for the rules across files."""

from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element, SubElement, tostring

from snowcheck.batch.result import BatchResult
from snowcheck.common.findings import Finding
from snowcheck.common.wording import counted, printable
from snowcheck.reports.grouping import grouped


def lines(result: BatchResult) -> Iterator[str]:
    failures = len(result.failed) + any(map(result.fails, result.findings))
    counts = (
        f'tests="{len(result.reports) + bool(result.findings)}" failures="{failures}" errors="0"'
    )
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield f'<testsuites name="snowcheck" {counts}>'
    yield f'<testsuite name="snowcheck" {counts} skipped="0">'
    for report in result.reports:
        own = [
            finding
            for finding in report.findings
            if not _stands_once(finding) or result.fails(finding)
        ]
        # Jenkins takes what follows the last dot for the class.
        yield _case(report.path, (report.profile or "unknown").replace(".", "_"), own, result)
    if result.findings:
        yield _case("across files", "batch", result.findings, result)
    if common := [group for group in grouped(result.reports) if _stands_once(group.finding)]:
        output = Element("system-out")
        output.text = "\n".join(
            f"in {counted(len(group.paths), 'file')}: {group.finding}" for group in common
        )
        yield _xml(output)
    yield "</testsuite>\n</testsuites>"


def _stands_once(finding: Finding) -> bool:
    """What every file of a release has would swell the report past what GitLab reads."""
    return finding.level in ("deviation", "note")


def _case(name: str, group: str, findings: Sequence[Finding], result: BatchResult) -> str:
    case = Element("testcase", name=printable(name), classname=printable(group))
    if failing := [finding for finding in findings if result.fails(finding)]:
        first = next((finding for finding in failing if not _stands_once(finding)), failing[0])
        failure = SubElement(
            case, "failure", type=first.rule, message=printable(first.brief or first.message)
        )
        lines = (
            f"known deviation: {f.rule}" if _stands_once(f) else _placed(f, name) for f in failing
        )
        failure.text = "\n".join(dict.fromkeys(lines))
    if others := [finding for finding in findings if not result.fails(finding)]:
        SubElement(case, "system-out").text = "\n".join(
            str(f) + (printable(f" (waived: {f.waived})") if f.waived else "") for f in others
        )
    return _xml(case)


def _placed(finding: Finding, path: str) -> str:
    return f"{printable(path)}:{finding.line}: {finding}" if finding.line else str(finding)


def _xml(element: Element) -> str:
    return tostring(element, "unicode").encode("ascii", "xmlcharrefreplace").decode()
