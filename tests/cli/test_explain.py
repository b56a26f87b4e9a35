"""What the commands say of thresholds, and of a DOI in the wrong place."""


def test_a_rule_is_shown_with_the_thresholds_that_apply(tmp_path, cli):
    (tmp_path / "own.yaml").write_text("format: 1\nname: modis\nplausibility: {much_snow: 7}")
    assert "\nmuch_snow is 2.\n    The area of snow" in cli("rules", "pixels.snow-values").out
    moved = cli("rules", "pixels.snow-values", "--rules", "own.yaml").out
    assert "much_snow is 7 for modis, and otherwise 2." in moved and "trace is 12 for swe" in moved


def test_a_doi_under_identity_is_told_where_it_belongs(tmp_path, cli):
    (tmp_path / "snowcheck.toml").write_text('[identity]\ndoi = "10.5285/abc"')
    assert "snowcheck.toml:2: a DOI belongs to one version; give it in the rule set" in cli("profiles").err
