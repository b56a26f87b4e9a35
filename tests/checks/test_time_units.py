"""One parser reads "UNIT since DATE" for all rules."""

from datetime import datetime

import pytest
from snowcheck.common import units


@pytest.mark.parametrize(
    ("text", "parts", "measures_time", "is_readable"),
    [
        ("days since 1950-01-01", ("days", "since", "1950-01-01"), True, True),
        (" h  SINCE 1950-01-01 12:00 ", ("h", "since", "1950-01-01 12:00"), True, True),
        ("days after 1950-01-01", ("days", "after", "1950-01-01"), True, True),
        ("days @ 1950-01-01", ("days", "@", "1950-01-01"), True, True),
        ("days@1950-01-01", ("days", "@", "1950-01-01"), True, True),
        ("days since 1950-01-01 00:00 EST", ("days", "since", "1950-01-01 00:00 EST"), True, False),
        ("days since never", ("days", "since", "never"), True, False),
        ("m since 1950-01-01", ("m", "since", "1950-01-01"), False, False),
        ("10 days since 1950-01-01", ("10 days", "since", "1950-01-01"), True, True),
        ("wet days since 1950-01-01", ("wet days", "since", "1950-01-01"), False, False),
        ("days since ", ("days", "since", ""), False, False),
    ],
)
def test_the_parts(text, parts, measures_time, is_readable):
    found = units.parse_time_units(text)
    assert (found.unit, found.word, found.origin) == parts
    assert (found.measures_time, units.readable_time(text)) == (measures_time, is_readable)


@pytest.mark.parametrize("text", ["", "days", "K @ 273.15", "m from surface", "day as %Y%m%d"])
def test_what_is_not_meant_as_time_units(text):
    assert units.parse_time_units(text) is None


@pytest.mark.parametrize(
    ("origin", "hour", "minute"),
    [
        ("2000-1-2", 0, 0),
        ("2000-01-02 12", 12, 0),
        ("2000-01-02T1230Z", 12, 30),
        ("2000-01-02 12:5:0.0 UTC", 12, 5),
        ("2000-01-02 12:00:00 -6", 18, 0),
        ("2000-01-02 12:00:00-6:00", 18, 0),
        ("2000-01-02 12:00:00 +11", 1, 0),
        ("2000-01-02 12:00:00 +05:30", 6, 30),
        ("2000-01-02 12:00:00 530", 6, 30),
        ("2000-01-02 12:00:00 0530", 6, 30),
    ],
)
def test_every_form_of_an_origin_gives_its_moment_in_utc(origin, hour, minute):
    moment = datetime(2000, 1, 2, hour, minute)
    assert units.decode_time(0, f"hours since {origin}") == moment
    assert units.encode_time(moment, f"hours since {origin}") == 0
