"""Takes each rule set of the manual's page on planned products through `write` and a release check."""

import datetime as dt
from dataclasses import replace

import netCDF4
import numpy as np
import pytest
import snowcheck
from planned import Planned, example
from products import found_in
from snowcheck.demo.synthetic import IDENTITY, maps_of

DAYS = ["2021-02-14", "2021-02-15"]


@pytest.mark.parametrize(
    ("example", "profiles", "days"),
    [
        ("swe-merged", ["SWE-MERGED-fv4.0"], ["1983-02-14", "1983-02-16"]),
        ("scf-merged", ["SCFG-MERGED-fv4.0"], DAYS),
        ("viirs", ["SCFV-VIIRS_SNPP-fv5.0"], DAYS),
    ],
)
def test_an_example_gives_a_release_that_passes(tmp_path, example, profiles, days):
    planned = Planned(tmp_path, example)
    for profile in profiles:
        for day in days:
            planned.write(profile, day)
    planned.assert_passes()


def test_corrected_swe_is_due_from_november_to_may(tmp_path):
    planned = Planned(tmp_path, "swe-corrected")
    for day in ("2020-05-31", "2020-11-01"):
        planned.write("SWE-SSMIS_CORRECTED-fv4.0", day)
    planned.assert_passes()
    (finding,) = planned.check(period="2020-05-30/2020-11-02", names_only=True).findings
    assert (finding.severity, finding.days) == ("error", ("2020-05-30", "2020-11-02"))


def test_the_composite_has_its_own_doi_and_a_layer_of_flags(tmp_path):
    planned = Planned(tmp_path, "avhrr-composite")
    profile = "SCFV-AVHRR_COMPOSITE-fv4.0"
    product = planned.catalog.named(profile).product

    def write(day, origin, **options):
        maps = maps_of(replace(product, layers=product.layers[:2]), dt.date.fromisoformat(day))
        return planned.write(profile, day, maps | {"origin": origin(maps["scfv"])}, **options)

    result = write("2024-02-14", lambda scfv: np.where(scfv <= 100, 1 + scfv % 3, 0).astype("u1"))
    write("2024-02-15", lambda scfv: np.where(scfv <= 100, 2, 255).astype("u1"))
    planned.assert_passes()
    assert result.report.layers["origin"].range is None and result.report.layers["origin"].counts["measurement"] == 0
    assert planned.catalog.named("SCFV-AVHRR_NOAA19-fv4.0").product.doi == "10.5285/3c71c04cf08a410fac2c680cbf88cfd7"
    with netCDF4.Dataset(result.path, "a") as dataset:
        assert dataset.doi == "10.5285/example-composite-viewable"
        assert dataset["origin"].flag_meanings == "none morning_satellite afternoon_satellite both"
        assert "units" not in dataset["origin"].ncattrs()
        dataset["origin"].units = "m"
        dataset["origin"][0, 5, 5] = 4
    report = snowcheck.check(result.path, rules=planned.rules)
    assert [finding.rule for finding in report.errors] == ["layer.units", "pixels.undefined-code"]

    empty = write("2024-02-16", lambda scfv: np.full_like(scfv, 255))
    assert [finding.rule for finding in found_in(empty.report)] == ["pixels.empty-layer"]


def test_landsat_has_a_region_at_its_real_step(tmp_path):
    planned = Planned(tmp_path, "landsat")
    for day in DAYS:
        path = planned.write("SCFV-LANDSAT_OETZTAL-fv1.0", day).path
    planned.assert_passes()
    with netCDF4.Dataset(path, "a") as dataset:
        assert dataset["scfv"].shape == (1, 400, 600) and dataset.spatial_resolution == "0.00025 degree"
        dataset.geospatial_lat_resolution = 0.00029
        dataset["lon"][:] += 0.00004  # a sixth of a pixel, but less than coarser grids may be off
    errors = {(finding.rule, finding.attribute) for finding in snowcheck.check(path, rules=planned.rules).errors}
    assert {("grid.coordinates", None), ("global.geospatial", "geospatial_lat_resolution")} <= errors


def test_a_fine_region_across_the_date_line_from_coordinates_in_single_precision(tmp_path):
    rules = tmp_path / "edge.yaml"
    region = "south: 66, north: 66.01, west: 179.99, east: 180.01"
    rules.write_text(example("landsat").replace("south: 46.8, north: 46.9, west: 10.7, east: 10.85", region))
    pixels = np.arange(40 * 80).reshape(40, 80) % 97

    def convert(shift):
        with netCDF4.Dataset(tmp_path / "source.nc", "w") as dataset:
            dataset.createDimension("two", 2)
            for name, start, size in (("lat", 66, 40), ("lon", 179.99 + shift, 80)):
                centres = start + (np.arange(size) + 0.5) * 0.00025
                dataset.createDimension(name, size)
                dataset.createVariable(name, "f4", [name])[:] = centres
                edges = dataset.createVariable(f"{name}_bnds", "f4", [name, "two"])
                edges[:] = centres[:, None] + [-0.000125, 0.000125]
                dataset[name].bounds = edges.name
            dataset.createVariable("scfv", "u1", ["lat", "lon"])[:] = pixels
            dataset.createVariable("scfv_unc", "u1", ["lat", "lon"])[:] = pixels // 4 + 1
        options = {"rules": rules, "output_dir": tmp_path / "out", "attributes": IDENTITY, "date": DAYS[0]}
        return snowcheck.stamp(tmp_path / "source.nc", profile="SCFV-LANDSAT_OETZTAL-fv1.0", convert=True, **options)

    for shift in (0.00004, 0.00025):
        with pytest.raises(snowcheck.StampError, match="on another grid"):
            convert(shift)
    result = convert(0)
    assert found_in(result.report) == ()
    with netCDF4.Dataset(result.path, "a") as dataset:
        assert np.array_equal(dataset["scfv"][0], pixels)
        dataset["lon"][:] += 0.00025
    (off,) = (one for one in snowcheck.check(result.path, rules=rules).errors if one.rule == "grid.coordinates")
    assert "date line" not in off.message
