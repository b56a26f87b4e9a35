"""Where rules/ and schemas/ are: inside the package in a wheel, beside it in a checkout."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
_DATA = PACKAGE / "_data" if (PACKAGE / "_data").is_dir() else PACKAGE.parent

RULES = _DATA / "rules"
SCHEMAS = _DATA / "schemas"
