"""Where rules/ and schemas/ are: inside the package in a wheel, beside it in a checkout."""

import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
_DATA = PACKAGE / "_data" if (PACKAGE / "_data").is_dir() else PACKAGE.parent

RULES = _DATA / "rules"
SCHEMAS = _DATA / "schemas"

_CODE_SUFFIXES = {".py", ".lark", ".html", ".css", ".js", ".json", ".yaml", ".txt", ".gz"}


@cache
def code_digest() -> str:
    """The SHA-256 of the code with its built-in rules and schemas. A wheel and its checkout have the same."""
    digest = hashlib.sha256()
    for label, folder in (("snowcheck", PACKAGE), ("rules", RULES), ("schemas", SCHEMAS)):
        names = sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*"))
        for name in names:
            path = folder / name
            if path.suffix in _CODE_SUFFIXES and not name.startswith("_data/") and path.is_file():
                content = path.read_bytes()
                digest.update(f"{label}/{name} {len(content)}\n".encode())
                digest.update(content)
    return digest.hexdigest()
