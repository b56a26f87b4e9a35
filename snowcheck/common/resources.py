"""Where rules/ and schemas/ are: inside the package in a wheel, beside it in a checkout."""

import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
_DATA = PACKAGE / "_data"
if not _DATA.is_dir():
    _DATA = PACKAGE.parent

RULES = _DATA / "rules"
SCHEMAS = _DATA / "schemas"

_CODE_SUFFIXES = {".py", ".lark", ".html", ".css", ".js", ".json", ".yaml", ".txt", ".gz"}


@cache
def code_digest() -> str:
    """The SHA-256 of the code, rules and schemas. It is the same in a wheel and in its checkout."""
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
