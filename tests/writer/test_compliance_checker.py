"""compliance-checker's own CF suite finds no error in what any route writes."""

import json
import subprocess
import sys

import netCDF4
import snowcheck
import xarray as xr
from products import IDENTITY, SWE, bare, whole

# Prints the errors of each file. The suite would download a table of names, so that is turned off.
SUITE = """
import json, sys
from compliance_checker.base import BaseCheck
from compliance_checker.cf.cf_base import CFBaseCheck
from compliance_checker.runner import CheckSuite

CFBaseCheck._find_cf_standard_name_table = lambda *_: False
CheckSuite.load_all_available_checkers()
found = {}
for path in sys.argv[1:]:
    suite = CheckSuite()
    results, crashes = suite.run_all(suite.load_dataset(path), ["cf:1.9"])["cf:1.9"]
    failed = [result for result in results if result.value[0] < result.value[1]]
    errors = [text for result in failed if result.weight == BaseCheck.HIGH for text in result.msgs]
    found[path] = {"checks": len(results), "errors": errors + list(crashes)}
print(json.dumps(found))
"""


def test_every_route_under_cf_1_9(tmp_path):
    day, options = "2010-03-15", {"profile": SWE, "attributes": IDENTITY}
    spec = whole(SWE, day).strip()
    source = spec.write(tmp_path)
    arrays = {name: spec[name].values for name in spec.layers}
    results = [
        snowcheck.stamp(source, output_dir=tmp_path / "stamped", **options),
        snowcheck.stamp(source, convert=True, output_dir=tmp_path / "converted", **options),
        snowcheck.write(arrays, date=day, north_up=False, output_dir=tmp_path / "arrays", **options),
    ]
    paths = [result.path for result in results]

    with xr.open_dataset(source) as dataset:
        for convert in (False, True):
            result = snowcheck.stamp(dataset, convert=convert, **options)
            (tmp_path / f"xarray-{convert}").mkdir()
            paths.append(tmp_path / f"xarray-{convert}" / result.path)
            result.dataset.to_netcdf(paths[-1])
    paths.append(spec.write(tmp_path / "open"))
    with netCDF4.Dataset(paths[-1], "a") as dataset:
        snowcheck.stamp(dataset, **options)

    faulty = bare(SWE, day).set({"lat:units": "m"}).write(tmp_path / "faulty")
    output = subprocess.check_output([sys.executable, "-c", SUITE, *paths, faulty], text=True)
    found = json.loads(output.splitlines()[-1])
    assert found.pop(str(faulty))["errors"]
    assert [result["errors"] for result in found.values()] == [[]] * 6
    assert all(result["checks"] > 10 for result in found.values())
