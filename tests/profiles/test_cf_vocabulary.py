"""The table of standard names."""

from snowcheck.profiles import cf_vocabulary


def test_the_search_of_the_bundled_table_finds_what_an_xml_parser_finds(monkeypatch):
    searched = cf_vocabulary.canonical_units()
    monkeypatch.setenv("CF_STANDARD_NAME_TABLE", str(cf_vocabulary._bundled_table()))
    parsed = cf_vocabulary.canonical_units()
    assert parsed is not searched
    assert list(searched.items()) == list(parsed.items())
    assert searched["surface_snow_thickness"] == "m"
