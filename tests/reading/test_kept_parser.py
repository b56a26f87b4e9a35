"""The parser of CDL is kept on disk between runs."""

import sys

import lark
import pytest
from snowcheck.common.resources import PACKAGE
from snowcheck.reading.cdl import syntax
from snowcheck.reading.cdl.parser import parser_for


@pytest.fixture(autouse=True)
def bytecode_is_written(monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)


def outcome(text):
    try:
        tree = syntax.parse(text)
    except syntax.CdlError as error:
        return error.message, error.line
    return tree, [(word.type, word.line) for word in tree.scan_values(lambda _: True)]


def test_the_kept_parser_gives_the_same_trees_and_messages(tmp_path, monkeypatch):
    grammar = (PACKAGE / "reading/cdl/grammar.lark").read_text()
    built = parser_for(grammar, tmp_path)
    (path,) = tmp_path.iterdir()
    inode = path.stat().st_ino
    kept = parser_for(grammar, tmp_path)
    assert path.stat().st_ino == inode  # it was not built and written again
    text = "netcdf a {\ntypes: byte enum e {x = 1};\nvariables:\n int é ;\n é:a = 1b, @X@ ; // c\n}"
    texts = [text] + [text[:cut] + text[cut + 1 :] for cut in range(len(text))]
    outcomes = []
    for parser in (built, kept):
        monkeypatch.setattr(syntax, "cdl_parser", lambda parser=parser: parser)
        outcomes.append([outcome(text) for text in texts])
    assert outcomes[0] == outcomes[1]


def test_another_grammar_or_another_lark_does_not_get_the_kept_parser(tmp_path, monkeypatch):
    parser_for('start: "a"', tmp_path)
    assert parser_for('start: "b"', tmp_path).parse("b").data == "start"
    monkeypatch.setattr(lark, "__version__", "99")
    parser_for('start: "b"', tmp_path)
    assert len(list(tmp_path.iterdir())) == 3


def test_a_damaged_file_is_replaced(tmp_path):
    parser_for('start: "a"', tmp_path)
    (path,) = tmp_path.iterdir()
    path.write_bytes(path.read_bytes()[:100])
    assert parser_for('start: "a"', tmp_path).parse("a").data == "start"
    assert path.stat().st_size > 100


def test_it_works_where_nothing_can_or_may_be_written(tmp_path, monkeypatch):
    assert parser_for('start: "a"', tmp_path / "missing").parse("a").data == "start"
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    assert parser_for('start: "a"', tmp_path).parse("a").data == "start"
    assert list(tmp_path.iterdir()) == []
