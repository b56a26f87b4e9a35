"""File names, and the ISO 8601 dates and durations that names and attributes hold."""

import datetime as dt

import pytest
from documents import RELEASES
from hypothesis import given, settings
from hypothesis import strategies as st
from snowcheck.checks.expected import claimed_cf
from snowcheck.common.isotime import format_timestamp, parse_duration, parse_moment, parse_timestamp
from snowcheck.engine.options import load_catalog
from snowcheck.profiles.names import parse_cci_name, parse_product_name

GOOD = "20220301-ESACCI-L3C_SNOW-SCFV-MODIS_TERRA-fv4.0.nc"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("20220301", "20220229", "'20220229', is not a real day"),
        ("20220301", "20220301120000", "YYYYMMDD"),
        ("20220301", "2022\uff10301", "YYYYMMDD"),
        ("ESACCI", "ESACII", "marker in the name is 'ESACII'; expected 'ESACCI'"),
        ("L3C", "L3", "level in the name is 'L3'; expected 'L3C'"),
        ("SNOW", "snow", "project in the name is 'snow'; expected 'SNOW'"),
        ("SCFV", "SCFW", "data type in the name is 'SCFW'; the nearest right one is 'SCF"),
        ("SCFV", "SWE", "MODIS_TERRA goes with SCFV and SCFG, not with SWE"),
        ("MODIS_TERRA", "MERGED-CRYOCLIM", "goes with SCFG, not with SCFV"),
        ("MODIS_TERRA", "MODIS_AQUA", "the nearest right one is 'MODIS_TERRA'"),
        ("MODIS_TERRA", "MODIS-TERRA", "the nearest right one is 'MODIS_TERRA'"),
        ("SCFV-MODIS", "SCFVMODIS", "lacks the hyphen"),
        ("-fv", "-v02.0-fv", "no optional part"),
        ("fv4.0", "v4.0", "'v4.0'; expected 'fv4.0'"),
        ("fv4.0", "fv4.0b", "'fv4.0b'"),
        ("-fv4.0", "", "no version"),
        (".nc", ".NC", "ends in '.NC'"),
        (GOOD, "out.nc", "not of the form"),
    ],
)
def test_the_wrong_part_is_named_with_the_nearest_right_one(old, new, words):
    (bad_part,) = parse_product_name(GOOD.replace(old, new), load_catalog()).bad_parts
    assert words in bad_part.message


@given(st.sampled_from(sorted(RELEASES)), st.dates())
def test_names_survive_parse_and_format(profile, day):
    text = f"{day.year:04}{day:%m%d}-ESACCI-{RELEASES[profile].level}_SNOW-{profile}.nc"
    name = parse_product_name(text, load_catalog())
    assert (name.bad_parts, name.day, name.profile.name) == ((), day, profile)
    assert name.profile.product.file_name(name.day) == text


@settings(max_examples=500)
@given(st.integers(0, len(GOOD)), st.integers(0, 12), st.text(max_size=8))
def test_a_name_without_bad_parts_is_exactly_a_product_name(start, length, insert):
    text = GOOD[:start] + insert + GOOD[start + length :]
    name = parse_product_name(text, load_catalog())
    if not name.bad_parts:
        assert name.profile.product.file_name(name.day) == text
        assert not parse_cci_name(text, ("L3C",)).bad_parts


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("P1D", 86400), ("PT24H", 86400), ("P1DT0H00M00S", 86400), ("PT1,5S", 1.5), ("P1W", 604800)]
    + [(text, None) for text in ("P", "PT", "PT1D", "P1DT", "1M", "p1d", "P-1D", "P1D\n", "P\u0661D")],
)
def test_durations(text, seconds):
    assert parse_duration(text) == seconds


@pytest.mark.parametrize(
    "text", ["20250131", "2025-01-31", "20250131T00", "2025-01-31T02:00:00.0+02:00", "20250130T240000Z"]
)
def test_moments(text):
    assert parse_moment(text) == dt.datetime(2025, 1, 31)


@pytest.mark.parametrize("text", ["20250132", "2025-0131", "2025-01-31 00:00", "20250131T00000Z", "00010101T00+05", ""])
def test_text_that_is_not_a_moment_is_refused(text):
    assert parse_moment(text) is None


@given(st.datetimes())
def test_timestamps_survive_format_and_parse(moment):
    assert parse_timestamp(format_timestamp(moment)) == moment.replace(microsecond=0)


@pytest.mark.parametrize(
    ("text", "versions"),
    [("CF-1.10", ["1.10"]), ("ACDD-1.3,CF-1.9", ["1.9"]), ("CF-1.7 ISO 8601", ["1.7"]), ("CF-1.9x NCF-1.9 cf-1.9", [])],
)
def test_conventions(text, versions):
    assert claimed_cf(text) == versions
