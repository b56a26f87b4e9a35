"""What `snowcheck rules` says of thresholds."""


def test_a_rule_is_shown_with_the_thresholds_that_apply(tmp_path, cli):
    (tmp_path / "own.yaml").write_text("format: 1\nname: modis\nplausibility: {much_snow: 7}")
    assert "\nmuch_snow is 2.\n    The area of snow" in cli("rules", "pixels.snow-values").out
    moved = cli("rules", "pixels.snow-values", "--rules", "own.yaml").out
    assert "much_snow is 7 for modis, and otherwise 2." in moved and "trace is 12 for swe" in moved
