"""The usual texts of WGS 84 are accepted without pyproj."""

from dataclasses import replace

import pytest
from snowcheck.checks.expected import crs_attributes
from snowcheck.checks.file.crs import _wkt_problem, contradictions
from snowcheck.common.wkt import USUAL_TEXTS_OF_WGS_84
from snowcheck.engine.options import load_catalog
from snowcheck.header.model import Variable

CRS = load_catalog().named("SWE-SSMIS_DMSP-fv4.0").product.crs


@pytest.mark.parametrize("text", USUAL_TEXTS_OF_WGS_84)
def test_pyproj_accepts_them_too(text):
    assert _wkt_problem(text, CRS) is None


def test_stamping_writes_one_of_them():
    assert crs_attributes(CRS)["spatial_ref"] in USUAL_TEXTS_OF_WGS_84


@pytest.mark.parametrize("other", [{"epsg": 4258}, {"semi_major_axis": 6378388}, {"inverse_flattening": 297}])
def test_they_are_wrong_for_a_product_in_another_system(other):
    mapping = Variable("crs", "int", attributes={"spatial_ref": USUAL_TEXTS_OF_WGS_84[0]})
    assert contradictions(mapping, CRS) == {}
    assert "spatial_ref" in contradictions(mapping, replace(CRS, **other))
