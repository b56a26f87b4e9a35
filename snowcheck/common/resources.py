"""Where rules/ and schemas/ are: inside the package in a wheel, beside it in a checkout."""

import hashlib
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
_DATA = PACKAGE / "_data"
if not _DATA.is_dir():
    _DATA = PACKAGE.parent

RULES = _DATA / "rules"
SCHEMAS = _DATA / "schemas"

_CODE_SUFFIXES = (".py", ".lark", ".html", ".css", ".js", ".xml")
_DATA_SUFFIXES = (".json", ".yaml", ".toml", ".txt", ".gz")
_NO_CODE = ("__pycache__", "_data")  # _data holds rules/ and schemas/, which are added by name


@cache
def code_digest() -> str:
    """The SHA-256 of the code, rules and schemas. It is the same in a wheel and in its checkout."""
    return _digest_of_files(with_rule_sets=True)


@cache
def program_digest() -> str:
    """The same without the rule sets. An edit to one of those must not empty the whole cache."""
    return _digest_of_files(with_rule_sets=False)


def _digest_of_files(*, with_rule_sets: bool) -> str:
    digest = hashlib.sha256()
    for label, folder in (("snowcheck", PACKAGE), ("rules", RULES), ("schemas", SCHEMAS)):
        for name in sorted(_code_files(folder)):
            if name.endswith((".yaml", ".toml")) and not with_rule_sets:
                continue
            with open(os.path.join(folder, name), "rb") as file:
                content = file.read()
            digest.update(f"{label}/{name} {len(content)}\n".encode())
            digest.update(content)
    return digest.hexdigest()


def _code_files(top: Path) -> Iterator[str]:
    """The paths below `top`. Every run needs them, and `os` is faster at this than Path."""
    for folder, subfolders, names in os.walk(top):
        subfolders[:] = [name for name in subfolders if name not in _NO_CODE]
        relative_folder = os.path.relpath(folder, top)
        for name in names:
            if name.endswith(_CODE_SUFFIXES + _DATA_SUFFIXES) and not name.startswith("."):
                yield f"{relative_folder}/{name}"
