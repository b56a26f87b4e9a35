"""Builds the parser from grammar.lark, and keeps it with Python's bytecode for the next run.

To build it takes longer than to check a template. The name of the kept file has a digest of all
that the parser is built from, so it is never out of date. If it cannot be written, we only lose
time.
"""

import hashlib
import io
import sys
from contextlib import suppress
from functools import cache
from importlib.util import cache_from_source
from pathlib import Path

import lark

from snowcheck.common.drafts import write_whole

_OPTIONS = {"parser": "lalr", "maybe_placeholders": False}


@cache
def cdl_parser() -> lark.Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text("utf-8")
    # The kept file is a pickle. Whoever can write to this folder can change our code as well.
    folder_of_bytecode = Path(cache_from_source(__file__)).parent
    return parser_for(grammar, folder_of_bytecode)


def parser_for(grammar: str, folder: Path) -> lark.Lark:
    ingredients = repr((grammar, _OPTIONS, lark.__version__, sys.version))
    digest = hashlib.blake2b(ingredients.encode(), digest_size=16).hexdigest()
    path = folder / f"grammar.{digest}.pickle"
    # The file may be missing or damaged, and a damaged pickle can raise any error.
    with suppress(Exception), path.open("rb") as file:
        return lark.Lark.load(file)
    parser = lark.Lark(grammar, **_OPTIONS)
    if not sys.dont_write_bytecode:
        content = io.BytesIO()
        parser.save(content)
        with suppress(OSError):
            write_whole(path, [content.getvalue()])
    return parser
