"""One parser reads "UNIT since DATE" for all rules."""

import pytest
from snowcheck.common import units


@pytest.mark.parametrize(
    ("text", "parts", "measures_time", "is_readable"),
    [
        ("days since 1950-01-01", ("days", "since", "1950-01-01"), True, True),
        (" h  SINCE 1950-01-01 12:00 ", ("h", "since", "1950-01-01 12:00"), True, True),
        ("days after 1950-01-01", ("days", "after", "1950-01-01"), True, False),
        ("days @ 1950-01-01", ("days", "@", "1950-01-01"), True, False),
        ("days since never", ("days", "since", "never"), True, False),
        ("m since 1950-01-01", ("m", "since", "1950-01-01"), False, False),
        ("10 days since 1950-01-01", ("10 days", "since", "1950-01-01"), False, False),
        ("days since ", ("days", "since", ""), False, False),
    ],
)
def test_the_parts(text, parts, measures_time, is_readable):
    found = units.parse_time_units(text)
    assert (found.unit, found.word, found.origin) == parts
    assert (found.measures_time, units.readable_time(text)) == (measures_time, is_readable)


@pytest.mark.parametrize("text", ["", "days", "K @ 273.15", "day as %Y%m%d"])
def test_what_is_not_meant_as_time_units(text):
    assert units.parse_time_units(text) is None
