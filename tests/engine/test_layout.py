"""The layout and the order of rules are as docs/architecture.md says."""

import ast
import importlib
import pkgutil
import re

from products import ROOT
from snowcheck import checks
from snowcheck.engine.order import FILE_RULES, RULES


def test_each_folder_uses_only_those_above_it():
    table = (ROOT / "docs/architecture.md").read_text()
    order = re.findall(r"(?m)^\| `(\w+)(?:/|\.py)` \|", table)
    folders = {path.parent.name for path in ROOT.glob("snowcheck/*/__init__.py")}
    assert folders <= set(order)
    upward = []
    for folder in folders:
        for path in (ROOT / "snowcheck" / folder).rglob("*.py"):
            imports = [
                node.module for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ImportFrom)
            ]
            used = {module.split(".")[1] for module in imports if module.startswith("snowcheck.")}
            upward += [(path.name, other) for other in used if order.index(other) > order.index(folder)]
    assert upward == []


def test_every_module_with_rules_has_its_place_in_the_order():
    modules = [
        importlib.import_module(found.name) for found in pkgutil.walk_packages(checks.__path__, "snowcheck.checks.")
    ]
    declared = [rule.id for module in modules if hasattr(module, "rules") for rule in module.rules.members]
    assert sorted(declared) == sorted(RULES)


def test_the_causes_that_a_rule_names_are_rules_and_one_of_them_runs_earlier():
    position = {rule.id: index for index, rule in enumerate(FILE_RULES)}
    for rule in FILE_RULES:
        if rule.explained_by:
            assert min(position[cause.rule] for cause in rule.explained_by) <= position[rule.id], rule.id
