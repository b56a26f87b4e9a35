"""What the author of a rule set can say, and what they are told about their mistakes."""

import re

import netCDF4
import pytest
import snowcheck
from snowcheck.configuration.validation import validate_settings
from snowcheck.engine.options import load_catalog

MODIS_5 = 'format: 1\nname: modis\nversions:\n  "5.0":\n    extends: "4.0"\n'
VIIRS = "    products: {VIIRS: {platform: [Suomi-NPP], sensor: [VIIRS], doi: {SCFV: 10.5285/viirs}}}\n"
DOI_OF_4 = "10.5285/bc13bb02a958449aac139853c4638f32"
LAYER = """\
    carries: [value, uncertainty, quality]
    layers:
      quality:
        name: qa
        long_name: Quality
        type: ubyte
        fill: 255
"""


@pytest.fixture
def save(tmp_path):
    def write(text, name="own.yaml"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def mistakes(*paths):
    return [message.rpartition("/own.yaml:")[2] for message in validate_settings(paths, False).mistakes]


def test_mistakes_of_every_kind_are_shown_together_by_line(save, cli):
    path = save(
        MODIS_5
        + "    cf: 1.14\n"
        + "    end: 2030-02-30\n"
        + "    complte: true\n"
        + "    layers: {value: {fill: 300, units: blorps}}\n"
        + "    plausibility: {much_snwo: 3}\n"
        + "    cf: 1.9\n"
        + "    grid: {step: 0.07}\n"
        + "deviations:\n  - {releases: [modis 5.0], rule: global.dio, found: x}\n"
    )
    assert [int(message.partition(":")[0]) for message in mistakes(path)] == [6, 7, 8, 9, 9, 10, 11, 12, 14, 14]
    validated, listed = cli("validate", path), cli("profiles", "--rules", path)
    assert (validated.status, len(validated.out.splitlines())) == (1, 10)
    assert (listed.status, len(listed.err.splitlines())) == (2, 10)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MODIS_5 + "    fixed: {time_coverage_duration: P1M}", "6: .*'P1M', but each file is of one day"),
        (MODIS_5 + "fixed:\n  time_coverage_resolution: P1M", "7: .*'P1M', but each file is of one day"),
        (MODIS_5 + "doi: {SCFV: 10.5285/x}", "6: .*belongs under `products.<name>` or under `versions.<name>`"),
        (MODIS_5 + "    step: 0.05", "6: .*belongs under `grid`"),
        (MODIS_5 + "    fill: 255", "6: .*belongs under `layers.<name>`"),
        (MODIS_5 + "    deviations: []", "6: .*belongs at the top of the file"),
        (MODIS_5 + f"    doi: {{SCFV: {DOI_OF_4}}}", "6: .*the DOI of modis 4.0"),
        (MODIS_5 + f"    doi: {{SCFG: {DOI_OF_4.upper()}}}", "6: .*the DOI of modis 4.0"),
        (MODIS_5 + "    doi: {SCFV: 10.5285/f5dce1f7bec2447093cf460a4d3ba2c2}", "6: .*the DOI of slstr 1.0"),
        (MODIS_5 + VIIRS.replace("10.5285/viirs", DOI_OF_4), "6: .*the DOI of modis 4.0"),
        (MODIS_5 + VIIRS.replace("SCFV", "SCFW"), "6: .*unknown key 'SCFW'"),
        (MODIS_5 + "    products: {MODIS_TERA: {gaps: []}}", "6: .*did you mean 'MODIS_TERRA'"),
        (MODIS_5 + "    products:\n      VIIRS: {sensor: [VIIRS]}", "7: .*VIIRS: the product has no 'platform'"),
        (MODIS_5 + LAYER + "        units: '1'", r"8: .*layer 'quality' \(qa\) has no 'valid_range'"),
        (MODIS_5 + LAYER + "        valid_range: [0, 3]", "8: .*has no 'units'"),
        (MODIS_5 + LAYER + "        units: '1'\n        valid_rang: [0, 3]", "14: .*did you mean 'valid_range'"),
        (MODIS_5 + "    grid: {step: 0.00025}", "6: .*give a smaller region"),
        (MODIS_5 + "    grid: {north: .inf}", "6: .*does not divide lat"),
        (MODIS_5 + "    plausibility: {regions: {alps: {south: 45, north: 48, west: 5}}}", "6: .*has no 'east'"),
        (MODIS_5 + "    gaps:\n      - 2020-01-01\n      - 2020-03-01/2020-02-01", "8: .*ends before it starts"),
        (MODIS_5 + "    rhythm: {summer: {core: 02-29/03-01, within: 01-01/12-31}}", "6: .*02-29 is not a real date"),
        (MODIS_5.replace("extends", "extnds"), "5: .*did you mean 'extends'"),
        (MODIS_5.replace('"5.0"', "five"), "4: .*expected a version"),
        (MODIS_5.replace("4.0", "4.2"), "5: .*unknown version"),
        (MODIS_5 + VIIRS.lstrip().replace("10.5285/viirs", DOI_OF_4), "6: .*the DOI of modis 4.0"),
        (MODIS_5 + "    grid: {west: 179.95, east: -179.95}", "6: .*across the date line has `east: 180.05`"),
        (MODIS_5 + "    grid: {south: -45, north: -46}", "6: .*north must be the greater$"),
        (MODIS_5 + "    grid: {east: 179.9999}", "6: .*lon from -180 to 179.9999$"),
        (MODIS_5 + "    peroid: month\n    fixed: {time_coverage_duration: P1M}", "6: .*did you mean 'period'"),
        (MODIS_5 + LAYER + "        valid_range: [0, 3]\n        flags: [1, 1]", "14: .*the same entry twice"),
        (MODIS_5 + "deviations: [x]", "6: .*expected a table"),
        (MODIS_5 + "products: [VIIRS]", "6: .*expected a table"),
    ],
)
def test_one_mistake_gives_one_message_with_its_line(save, text, message):
    (found,) = mistakes(save(text))
    assert re.match(message, found), found


def test_harmless_statements_are_valid(save):
    assert mistakes(save(MODIS_5 + "    fixed: {time_coverage_duration: PT24H, time_coverage_resolution: P2D}")) == []
    assert mistakes(save(MODIS_5.replace("5.0", "4.1") + f"    doi: {{SCFV: {DOI_OF_4}}}")) == []


def test_a_new_sensor_exists_from_its_version_on(save):
    catalog = load_catalog([save(MODIS_5 + VIIRS + '  "6.0": {extends: "5.0"}\n  "7.0": {extends: "4.0"}')])
    products = [profile.product for profile in catalog.listing("modis") if profile.name.startswith("SCFV-VIIRS")]
    assert [(one.version, one.doi) for one in products] == [("5.0", "10.5285/viirs"), ("6.0", None), ("7.0", None)]
    assert {one.terms["sensor"] for one in products} == {("VIIRS",)}
    too_early = catalog.named("SCFV-VIIRS-fv4.0").product
    assert (too_early.follows, too_early.doi) == ("5.0", None)


def test_a_sensor_at_the_top_stays_in_every_version_with_a_warning_and_may_have_a_doi(save):
    path = save(MODIS_5 + VIIRS.lstrip())
    result = validate_settings([path], False)
    assert result.mistakes == [] and re.search(r":6: .*released versions too \(1.0, ", result.warnings[0])
    product = load_catalog([path]).named("SCFV-VIIRS-fv4.0").product
    assert (product.follows, product.doi) == (None, "10.5285/viirs")


def test_hiding_a_built_in_product_gives_a_warning(save):
    text = "format: 1\nname: own\nextends: swe\nplatform: [DMSP]\nsensor: [SSMI/S]\nproducts: {SSMIS_DMSP: {}}\n"
    (warning,) = validate_settings([save(text + "versions: {5.0: {}}")], False).warnings
    assert "hides the product of the same name in the rule set swe" in warning


def test_only_snow_products_can_be_described(save, tmp_path):
    path = save(
        "format: 1\nname: moisture\nextends: swe\nproject: SOILMOISTURE\n"
        "products: {COMBINED: {platform: [SMOS], sensor: [MIRAS]}}\nversions: {9.1: {}}"
    )
    (found,) = mistakes(path)
    assert found.startswith("4: project: only snow products can be described")
    other = tmp_path / "ESACCI-SOILMOISTURE-L3S-SSMV-COMBINED-20200101000000-fv09.1.nc"
    netCDF4.Dataset(other, "w").close()
    assert snowcheck.check(other, rules=path).findings == snowcheck.check(other).findings


def test_a_configuration_is_validated_with_its_rule_sets(save, tmp_path):
    rule_set = save(MODIS_5, "rules/own.yaml")
    config = save('rules = ["rules"]\nprofile = "SCFV-MODIS_TERRA-fv5.0"', "snowcheck.toml")
    assert mistakes(config) == mistakes(tmp_path) == []
    save(MODIS_5 + "    ends: 2030-01-01", "rules/own.yaml")
    assert len(mistakes(config)) == len(mistakes(config, rule_set)) == len(mistakes(tmp_path)) == 1
    save("strct = true\nignor = []", "snowcheck.toml")
    assert [re.search(r"toml:(\d).*mean '(\w+)'", text).groups() for text in mistakes(config)] == [
        ("1", "strict"),
        ("2", "ignore"),
    ]
    save('profile = "SWE"', "snowcheck.toml")
    assert "unknown profile" in mistakes(config)[0]
    shared_with_others = save("[tool.ruff]", "pyproject.toml")
    assert validate_settings([shared_with_others], True).mistakes == []
    assert "no table [tool.snowcheck]" in mistakes(shared_with_others)[0]
    assert "unknown key" in validate_settings([save("[tool.snowcheck]\nstrct = 1", "pyproject.toml")], True).mistakes[0]


@pytest.mark.parametrize(
    ("facts", "message"),
    [
        ("grid: {north: 91}", "a latitude lies between -90 and 90"),
        ("grid: {east: 360}", "wider than 360 degrees"),
        ("layers: {zenith: {name: scanline_time}}", "and so is layer 'zenith'"),
        ("layers: {zenith: {name: lat}}", "and so is a coordinate"),
    ],
)
def test_what_no_file_can_have_is_a_mistake_but_still_loads(save, facts, message):
    path = save(f"{MODIS_5}    {facts}")
    (found,) = mistakes(path)
    assert message in found
    assert load_catalog([path]).named("SCFV-MODIS_TERRA-fv5.0").product.follows is None


NO_LIMIT = "plausibility: {daily_change: {mass: null}}"
A_PART = "plausibility: {daily_change: {mass: {factor: 9}}}"


@pytest.mark.parametrize("place", ["%s", "data_types: {SWE: {%s}}", "products: {SSMIS_DMSP: {%s}}"])
def test_a_part_of_an_entry_that_was_set_to_null_takes_the_rest_from_the_family(save, place):
    path = save(
        "format: 1\nname: swe\nversions:\n"
        f"  '5.0': {{extends: '4.0', {place % NO_LIMIT}}}\n  '6.0': {{extends: '5.0', {place % A_PART}}}"
    )
    catalog = load_catalog([path])
    old, without, again = (catalog.named(f"SWE-SSMIS_DMSP-fv{n}.0").product.plausibility.daily_change for n in "456")
    assert "mass" not in without
    assert (again["mass"].factor, again["mass"].amount) == (9, old["mass"].amount)


@pytest.mark.parametrize(
    ("text", "cure", "message"),
    [
        (MODIS_5 + VIIRS, ("doi:", "gaps: [], doi:"), "VIIRS takes the gaps of another instrument"),
        (
            MODIS_5 + "    rhythm: {summer: {core: 11-01/03-31, within: 01-01/12-31}}",
            ("03-31", "12-31"),
            "11-01/03-31 excuses no day",
        ),
        (
            "format: 1\nname: own\nextends: swe\nversions: {1.0: {}, 2.0: {}}\n"
            "products: {OWN: {platform: [DMSP], sensor: [SSMI/S], doi: {SWE: 10.5285/own}}}",
            ("2.0", "1.1"),
            "share this DOI",
        ),
    ],
)
def test_what_is_seldom_meant_gives_a_warning(save, text, cure, message):
    (warning,) = validate_settings([save(text)], False).warnings
    assert message in warning
    assert validate_settings([save(text.replace(*cure))], False).warnings == []
