"""Runs the rules: their order, the choice among them, known deviations, and one file from path to report."""
