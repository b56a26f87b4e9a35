"""Stamping may add and may correct, but never destroys what only the file knew."""

import numpy as np
import pytest
import snowcheck
from hypothesis import given, settings
from hypothesis import strategies as st
from products import COARSE, IDENTITY, SWE, attributes_of, bare, brief, product, whole


def stamped(spec, folder, **options):
    return attributes_of(snowcheck.stamp(spec.write(folder), **options).path)


@pytest.mark.parametrize(
    ("written", "after"),
    [
        ("2019-07-04 10:10:23 UTC", "2019-07-04T10:10:23Z"),
        ("20190704101023Z", "2019-07-04T10:10:23Z"),
        ("04-Jul-2019 10:10:23", "2019-07-04T10:10:23"),
        ("Wed Mar  3 12:00:00 2021", "2021-03-03T12:00:00"),
        ("2019-07-04 10:10:23 UTC+2", "2019-07-04T08:10:23Z"),
        ("13/04/2020", "2020-04-13"),
        ("2025-07", "2025-07"),
        ("2025-W31-4", "2025-W31-4"),
        *[(text, None) for text in ("03/04/2020", "04.07.19", "July 2019", "2019-07-04 10:10 CST", "last week")],
    ],
)
def test_a_date_of_creation_is_converted_or_stays(tmp_path, written, after):
    result = snowcheck.stamp(product(COARSE).set({"date_created": written, "id": "wrong"}).write(tmp_path))
    assert (attributes_of(result.path)["date_created"], result.report.ok) == (
        after or written,
        bool(after),
    )


def test_a_misnamed_day_is_one_finding_and_is_not_stamped_over(tmp_path):
    right = product(COARSE, "2010-03-15").write(tmp_path)
    path = right.rename(tmp_path / right.name.replace("0315", "0316"))
    before = path.read_bytes()
    assert brief(snowcheck.check(path)) == [("time.value", "error")]
    for options in ({}, {"rename": True}):
        with pytest.raises(snowcheck.StampError, match=r"name says 2010-03-16, but time says 2010-03-15.*--date"):
            snowcheck.stamp(path, **options)
    assert snowcheck.stamp(path, date="2010-03-15", rename=True).path == right
    assert right.read_bytes() == before


def test_a_time_is_not_made_up_against_the_id(tmp_path):
    spec = product(COARSE, "2010-03-15")
    del spec.variables["time"]
    spec.name = spec.name.replace("0315", "0316")
    with pytest.raises(snowcheck.StampError, match="but id says 2010-03-15"):
        snowcheck.stamp(spec.write(tmp_path))


@pytest.mark.parametrize(
    ("written", "after"),
    [
        (1.9, "CF-1.7"),
        ("CF-1.6/ACDD-1.3", "CF-1.7 ACDD-1.3"),
        ("COARDS/CF 1.6", "CF-1.7 COARDS"),
        ("CF-1.6; ACDD-1.3", "CF-1.7 ACDD-1.3"),
        ("CF-1.6, CF-1.8, Unidata Dataset Discovery 1.0", "CF-1.7, Unidata Dataset Discovery 1.0"),
    ],
)
def test_conventions_get_one_cf_version_and_keep_the_others(tmp_path, written, after):
    assert stamped(product(COARSE).set({"Conventions": written}), tmp_path)["Conventions"] == after


def test_a_replaced_identity_is_printed_and_recorded(tmp_path, cli):
    old = {"doi": "10.5285/4647cc9ad3c044439d6c643208d3c494", "platform": "unknown"}
    path = bare(SWE, "2021-02-01").set(old).write(tmp_path)
    shown = cli("stamp", path, "--profile", SWE).out
    for name, value in old.items():
        assert f'replaced {name} = "{value}"' in shown and f'{name} = "{value}"' in attributes_of(path)["history"]


@pytest.mark.parametrize("changes", [{}, {"id": None}])
def test_another_version_is_another_file(tmp_path, changes):
    spec = product(COARSE).set(changes)
    after = stamped(spec, tmp_path, profile=COARSE.replace("1.0", "5.0"), rename=True)
    assert after["tracking_id"] != spec.attrs["tracking_id"] and spec.attrs["tracking_id"] in after["history"]


@pytest.mark.parametrize(
    ("url", "authority"),
    [
        ("https://example.org", "org.example"),
        ("http://www.example.co.uk/snow", "uk.co.example"),
        ("https://space.fmi.fi", "fi.fmi"),
    ],
)
def test_the_naming_authority_is_the_producers_own(tmp_path, url, authority):
    assert stamped(bare(), tmp_path, profile=COARSE, attributes={"creator_url": url})["naming_authority"] == authority
    unnamed = snowcheck.stamp(bare().write(tmp_path), profile=COARSE).path
    assert (
        attributes_of(snowcheck.stamp(unnamed, attributes={"creator_url": url}).path)["naming_authority"] == authority
    )


def test_limits_from_single_precision_are_round(tmp_path):
    spec = product(SWE).set({"geospatial_lon_min": 180.0, "geospatial_lon_max": -180.0})
    spec["lon"].dtype = "f4"
    after = stamped(spec, tmp_path, profile="cci-2.3")
    assert (after["geospatial_lon_min"], after["geospatial_lon_max"]) == (-180, 180)


def test_overwrite_is_the_way_on_after_a_stamp_that_left_errors(tmp_path, cli):
    command = ["stamp", whole().strip().write(tmp_path), "--profile", COARSE, "--output-dir", "out"]
    identity = [f"--set={name}={value}" for name, value in IDENTITY.items()]
    assert cli(*command).status == 1
    assert "--overwrite" in cli(*command, *identity).out
    assert cli(*command, *identity, "--overwrite", "--strict").status == 0
    assert [attributes_of(path)["institution"] for path in (tmp_path / "out").iterdir()] == [IDENTITY["institution"]]


def test_overwrite_never_takes_a_file_of_the_same_run(tmp_path, cli):
    for name in "ab":
        bare().set({"comment": name}).write(tmp_path).rename(tmp_path / f"{name}.nc")
    assert "two files want that name" in cli("stamp", ".", "--profile", COARSE, "--rename", "--overwrite", "-j2").out
    assert sorted(attributes_of(path)["comment"] for path in tmp_path.iterdir()) == ["a", "b"]


CORRECT = product(COARSE)
PLACES = [
    *CORRECT.attrs,
    *(f"{name}:{key}" for name, var in CORRECT.variables.items() for key in var.attrs if key != "_FillValue"),
]
PLACES += [
    "History",
    "swe:valid_min",
    "swe:units_metadata",
    "spatial_ref:GeoTransform",
    "lat:actual_range",
    "lat:missing_value",
]
VALUES = st.one_of(
    st.sampled_from(
        [
            "ours",
            "CF-1.4 mine",
            "4 July 2019",
            "www.x.org",
            "a@b.org (me)",
            "2.5",
            "two\nlines",
            " mm ",
        ]
    ),
    st.sampled_from([np.array([7], "i2"), np.array([3.25]), np.array([2, 444], "i2"), np.arange(50, dtype="i4")]),
)


@settings(max_examples=50)
@given(st.dictionaries(st.sampled_from(PLACES), VALUES, min_size=1, max_size=8))
def test_whatever_the_producer_wrote_is_still_there_or_recorded(tmp_path_factory, written):
    path = product(COARSE).set(written).write(tmp_path_factory.mktemp("written"))
    before = attributes_of(path)
    result = snowcheck.stamp(path)
    after = attributes_of(path)
    told = {f"{change.variable}:{change.attribute}".removeprefix("None:") for change in result.replaced}
    for name, old in before.items():
        text = ", ".join(map(str, old)) if isinstance(old, list) else str(old)
        now = after.get(name, after.get(name.lower()))
        kept = (
            now == old
            or str(now).strip() == text.strip()
            or (name.lower() == "history" and now.startswith(text.strip()))
        )
        recorded = name in told and text.replace("\n", "\\n") in after["history"].splitlines()[-1]
        assert kept or recorded, name
