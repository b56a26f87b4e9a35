"""Does once what each run of the command would do first: the imports, the rule sets, the units and the references."""

import tempfile

import jsonschema  # noqa: F401
import snowcheck
import snowcheck.cli
from products import whole

with tempfile.TemporaryDirectory() as folder:
    path = whole().write(folder)
    snowcheck.stamp(path, attributes={"comment": "Warming up."}, diff=True)
    snowcheck.check_release(path, names_only=True).write(f"{folder}/report.html")
    snowcheck.check(path, cache_dir=folder)
