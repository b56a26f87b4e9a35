"""The files around a run: those to check, an earlier report, and the manifest."""
