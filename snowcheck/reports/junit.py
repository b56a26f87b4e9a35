"""JUnit XML: a test case for each file, and one for the rules across files."""

from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element, SubElement, tostring

from snowcheck.batch.result import BatchResult
from snowcheck.common.findings import Finding, Report
from snowcheck.common.wording import counted, printable
from snowcheck.reports.grouping import group_findings


def lines(result: BatchResult) -> Iterator[str]:
    counts = _counts(result)
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield f'<testsuites name="snowcheck" {counts}>'
    yield f'<testsuite name="snowcheck" {counts} skipped="0">'
    for report in result.reports:
        yield _case_of_file(report, result)
    if result.findings:
        yield _case("across files", "batch", result.findings, result)
    yield from _output_of_suite(result)
    yield "</testsuite>\n</testsuites>"


def _counts(result: BatchResult) -> str:
    tests = len(result.reports)
    failures = len(result.failed)
    if result.findings:
        tests += 1
    if any(result.fails(finding) for finding in result.findings):
        failures += 1
    return f'tests="{tests}" failures="{failures}" errors="0"'


def _is_listed_once(finding: Finding) -> bool:
    """Known deviations and notes are listed once for the whole suite.

    Often every file of a release has them. Listing them for each file would make the report
    larger than GitLab accepts.
    """
    return finding.level in ("deviation", "note")


def _output_of_suite(result: BatchResult) -> Iterator[str]:
    text_lines = []
    for group in group_findings(result.reports):
        if _is_listed_once(group.finding):
            text_lines.append(f"in {counted(len(group.paths), 'file')}: {group.finding}")
    if text_lines:
        output = Element("system-out")
        output.text = "\n".join(text_lines)
        yield _xml(output)


def _case_of_file(report: Report, result: BatchResult) -> str:
    findings = []
    for finding in report.findings:
        if result.fails(finding) or not _is_listed_once(finding):
            findings.append(finding)
    # Jenkins would split the class name at the dot of the version.
    class_name = (report.profile or "unknown").replace(".", "_")
    return _case(report.path, class_name, findings, result)


def _case(name: str, class_name: str, findings: Sequence[Finding], result: BatchResult) -> str:
    case = Element("testcase", name=printable(name), classname=printable(class_name))
    failing = [finding for finding in findings if result.fails(finding)]
    others = [finding for finding in findings if not result.fails(finding)]
    if failing:
        case.append(_failure(failing, name))
    if others:
        SubElement(case, "system-out").text = "\n".join(map(_output_line, others))
    return _xml(case)


def _failure(findings: Sequence[Finding], path: str) -> Element:
    # With --strict, known deviations fail too. Another finding makes the better headline.
    not_deviations = [finding for finding in findings if not _is_listed_once(finding)]
    headline = (not_deviations or findings)[0]
    message = printable(headline.brief or headline.message)
    failure = Element("failure", type=headline.rule, message=message)
    distinct_lines = dict.fromkeys(_failure_line(finding, path) for finding in findings)
    failure.text = "\n".join(distinct_lines)
    return failure


def _failure_line(finding: Finding, path: str) -> str:
    if _is_listed_once(finding):
        return f"known deviation: {finding.rule}"
    if finding.line:
        return f"{printable(path)}:{finding.line}: {finding}"
    return str(finding)


def _output_line(finding: Finding) -> str:
    if finding.waived:
        return f"{finding} (waived: {printable(finding.waived)})"
    return str(finding)


def _xml(element: Element) -> str:
    return tostring(element, "unicode").encode("ascii", "xmlcharrefreplace").decode()
