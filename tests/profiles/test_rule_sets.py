"""Rule sets: the built-in ones, and a user's own as people write and save them."""

import datetime as dt
import re

import documents
import pytest
import snowcheck
from products import MODIS, ROOT, found_in, product
from snowcheck.checks.series.days import days_in
from snowcheck.engine.options import load_catalog
from snowcheck.engine.order import RULES

NEXT = """\
format: 1
name: modis
versions:
  "5.0":
    extends: "4.0"
    doi: {SCFV: 10.5285/five}
"""


@pytest.fixture
def load(tmp_path):
    def write_and_load(text):
        (tmp_path / "own.yaml").write_bytes(text.encode() if isinstance(text, str) else text)
        return load_catalog([tmp_path])

    return write_and_load


def test_the_built_in_rule_sets_are_valid():
    """Loaded as a user's, they go through the schema and every other test that a run spares them."""
    assert [p.name for p in load_catalog([ROOT / "rules"]).listing()] == [p.name for p in load_catalog().listing()]


@pytest.mark.parametrize(
    ("profile", "table"),
    [
        (MODIS, documents.MODIS_GAPS),
        ("SCFG-AVHRR_NOAA7-fv4.0", documents.AVHRR_GAPS),
        ("SCFV-ATSR-2_ERS-2-fv1.0", documents.ATSR2_GAPS),
        ("SCFV-AATSR_ENVISAT-fv1.0", documents.AATSR_GAPS),
    ],
)
def test_the_gaps_are_those_of_the_pug(profile, table):
    spans = [[dt.datetime.strptime(day, "%d.%m.%Y").date() for day in gap.split()] for gap in table.split(", ")]
    gaps = load_catalog().named(profile).product.calendar.gaps
    assert {day for gap in gaps for day in days_in(*gap)} == {day for span in spans for day in days_in(*span)}


def test_a_new_version_is_a_few_lines(load, tmp_path):
    load(NEXT)
    spec = product(MODIS, "2025-01-01").rename("fv4.0", "fv5.0").set({"product_version": "5.0", "doi": "10.5285/five"})
    assert found_in(snowcheck.check(spec.write(tmp_path), rules=tmp_path)) == ()
    spec.set({"doi": "10.5285/six", "scanline_time:standard_name": "time"})
    assert [f.rule for f in snowcheck.check(spec.write(tmp_path), rules=tmp_path).errors] == [
        "layer.standard-name",
        "global.doi",
    ]


def test_a_planned_product_can_be_released(load):
    text = "format: 1\nname: slstr\nversions:\n  2.0: {extends: 1.0, products: {SLSTR_MERGED: {planned: false}}}"
    catalog = load(text)
    assert [catalog.named(f"SCFV-SLSTR_MERGED-fv{v}").product.follows for v in ("1.0", "2.0")] == ["2.0", None]


@pytest.mark.parametrize(
    "saved",
    [
        NEXT.encode("utf-8-sig"),
        NEXT.encode("utf-16"),
        NEXT.encode("utf-16-be"),
        NEXT.replace("\n", "\r\n\r\n"),
        NEXT.replace('"', ""),
    ],
)
def test_any_way_of_saving_gives_the_same(load, saved):
    assert load(saved).rule_sets == load(NEXT).rule_sets


def test_a_version_typed_as_a_number_keeps_its_digits(load):
    catalog = load("format: 1\nname: modis\nversions:\n  4.10: {extends: 4.0, cf: 1.10}")
    found = catalog.named("SCFV-MODIS_TERRA-fv4.10").product
    assert (found.follows, found.cf) == (None, "1.10")
    assert catalog.named("SCFV-MODIS_TERRA-fv4.9").product.follows == "4.0"


DEVIATION = "deviations:\n  - {releases: [modis 5.0], rule: global.doi, found: x, reason: y}\n"
DECLARATION = "{thresholds: {saturated: {default: 2, kind: share, explanation: x}}}"
BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NEXT + "    ends: 2030-01-01", r"own.yaml:7: versions.5.0.ends: unknown key 'ends'; did you mean 'end'"),
        (NEXT + "    layers: {value: {unit: K}}", r":7: .*did you mean 'units'"),
        (NEXT + "    doi: {}", r":7: duplicate key 'doi', first on line 6"),
        (NEXT + "    cf: 1.14", r":7: .*'1.14' is not one of 1.6"),
        (NEXT + "    end: 2030-02-30", "2030-02-30 is not a real date"),
        (NEXT + "    end: 1.2.2030", "expected YYYY-MM-DD"),
        (NEXT + "    layers: {value: {flags: [211]}}", "flag 211 .* has no meaning"),
        (NEXT + "    layers: {value: {fill: 300}}", "300 does not fit scfv"),
        (NEXT + "    carries: [valeu]", "did you mean 'value'"),
        (NEXT + "    layers: {scfv: {units: m}}", ":7: .*layers go by role: clock, uncertainty, value"),
        (NEXT + "    layers: {value: {units: blorps}}", "does not know the units of scfv"),
        (NEXT + "    grid: {step: 0.07}", "0.07 does not divide lat"),
        (NEXT + "    end: 1990-01-01", "before its start"),
        (NEXT.replace("SCFV", "SCFW"), r":6: .*unknown key 'SCFW'"),
        (NEXT.replace('"4.0"', '"4.1"'), r":5: .*unknown version '4.1'; did you mean"),
        (NEXT.replace('"4.0"', '"6.0"') + '  "6.0": {extends: "5.0"}', r":5: .*circle: 5.0 -> 6.0 -> 5.0"),
        (NEXT.replace('    extends: "4.0"\n', ""), "has no 'cf'"),
        (NEXT.replace("modis", "modsi"), r":2: .*did you mean 'modis'"),
        ("format: 1\nname: scf\nextends: modis", r":3: .*circle: scf -> modis -> scf"),
        (NEXT.replace("format: 1", "format: 2"), "needs a newer snowcheck"),
        (NEXT.replace("format: 1", ""), "'format' is a required"),
        (NEXT + DEVIATION.replace("global.doi", "global.dio"), r":8: .*did you mean 'global.doi'"),
        (NEXT + DEVIATION.replace("modis 5", "modis 7"), "unknown release 'modis 7.0'"),
        (NEXT + DEVIATION.replace("found: x", "pattern: '('"), "not a regular expression"),
        (NEXT + DEVIATION.replace("found: x, ", ""), "one of found, pattern and condition"),
        (NEXT + "    plausibility: {much_snwo: 3}", r"own.yaml:7: .*did you mean 'much_snow'"),
        (NEXT + "plausibility:\n  seasons: {}", r"own.yaml:8: .*did you mean 'season'"),
        (NEXT + "    data_types: {SCFV: {plausibility: {tropic: 3}}}", r":7: .*did you mean 'tropics'"),
        (NEXT + "    released: {MODIS_TERRA: {plausibility: {tropic: 3}}}", r":7: .*unknown key"),
        (NEXT + "    plausibility: {saturated: 20}", r":7: .*saturated: expected a share from 0 to 1, found '20'"),
        (NEXT + "    plausibility: {much_snow: 0}", r":7: .*expected a number above 0"),
        (NEXT + "    plausibility: {trace: -1}", r":7: .*expected a number of 0 or more"),
        (NEXT + "    plausibility: {band_degrees: 2.5}", r":7: .*expected a whole number"),
        (NEXT + "    plausibility: {band_degrees: 0}", r":7: .*expected a whole number of 1 or more"),
        (NEXT + "    plausibility: {least_peak: high}", r":7: .*expected a number, found 'high'"),
        (NEXT + "    plausibility: {least_peak: true}", r":7: .*expected a number"),
        (NEXT + "    plausibility: {least_peak: null}", r":7: .*expected a number, found nothing"),
        (NEXT + "plausibility: " + DECLARATION, r":7: .*declared only at the top of the rule set snow"),
        ("format: 1\nname: snow\nplausibility: " + DECLARATION, r":3: .*default: expected a share"),
        (NEXT + "\tcf: 1.9", r":7: not valid YAML"),
        (NEXT.encode() + b"# Z\xfcrich", r":7: byte 0xfc is not UTF-8"),
        ("", "is empty"),
        ("- a", "expected a table"),
        (BOMB, "limit of 100,000"),
        ("a: &a [*a]", "limit of 30"),
        pytest.param("- " * 100_000, "limit of 30", id="deep"),
        pytest.param("#" * 2**21, "2,097,152 bytes; the limit is 1,048,576", id="large"),
    ],
)
def test_a_fault_is_named_with_its_place(load, text, message):
    with pytest.raises(snowcheck.UsageError, match=message):
        load(text)


def declared_thresholds():
    return set(load_catalog().rule_sets["snow"]["plausibility"]["thresholds"])


def test_every_declared_threshold_is_used_and_every_used_one_is_declared():
    source = "".join(path.read_text() for path in (ROOT / "snowcheck").rglob("*.py"))
    assert set(re.findall(r"""thresholds\[["'](\w+)["']\]""", source)) == declared_thresholds()


def test_every_threshold_is_named_in_the_explanation_of_a_rule():
    explanations = " ".join(rule.explanation for rule in RULES.values())
    assert {name for name in declared_thresholds() if f"`{name}`" not in explanations} == set()


def test_a_threshold_can_be_moved_at_every_level(load):
    catalog = load(
        NEXT
        + "    plausibility: {tropics: 11}\n"
        + "    products: {MODIS_TERRA: {plausibility: {trace: 12}}}\n"
        + "plausibility: {much_snow: 13, tropics: 14}\n"
        + "data_types: {SCFV: {plausibility: {near_days: 1.5}}}\n"
    )

    def values(profile):
        thresholds = catalog.named(profile).product.plausibility.thresholds
        return [thresholds[name] for name in ("tropics", "trace", "much_snow", "near_days", "coast_shift")]

    assert values("SCFV-MODIS_TERRA-fv5.0") == [11, 12, 13, 1.5, 1]
    assert values("SCFG-MODIS_TERRA-fv4.0") == [14, 0, 13, 5, 1]
