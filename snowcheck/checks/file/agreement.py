"""Global attributes that repeat what the name or the profile says."""

from collections.abc import Iterator
from dataclasses import replace

from snowcheck.checks import needs
from snowcheck.checks.causes import anywhere
from snowcheck.checks.expected import global_value
from snowcheck.checks.fault import Fault
from snowcheck.checks.file.global_attributes import SOURCE, wrong_global_attribute
from snowcheck.checks.rule import ERROR, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.wording import listed, quoted
from snowcheck.profiles.identify import days_stated
from snowcheck.profiles.model import version_key
from snowcheck.profiles.names import parse_version

rules = RuleGroup[Subject]()


def explained_if_it_follows_time(subject: Subject, fault: Fault, attribute: str) -> Fault:
    """If time contradicts the name, an attribute that agrees with time is no second fault."""
    days = days_stated(subject.header, subject.profile.period)
    if "time" in days and days["time"] != subject.day and days.get(attribute) == days["time"]:
        return replace(fault, explained_by=anywhere("time.value"))
    return fault


@rules.add("global.id", ERROR, "PSD table 3.1", products_only=True)
def identifier(subject: Subject) -> Iterator[Fault]:
    """id is the file name."""
    found = needs.global_text(subject, "id")
    right = global_value(subject, "id")
    if right is None:
        if subject.declared_only:
            expected = "the file name; a template leaves it to stamping"
            yield wrong_global_attribute(subject, "id", expected)
    elif found not in (right, subject.name.text):
        fault = wrong_global_attribute(subject, "id", f"the file name, {quoted(str(right))}")
        yield explained_if_it_follows_time(subject, fault, "id")


@rules.add("global.product-version", ERROR, SOURCE, products_only=True)
def product_version(subject: Subject) -> Iterator[Fault]:
    """product_version is the version in the name."""
    found = needs.global_text(subject, "product_version")
    is_a_version = parse_version(found) == found
    if not is_a_version or version_key(found) != version_key(subject.product.version):
        yield wrong_global_attribute(subject, "product_version")


@rules.add("global.key-variables", ERROR, SOURCE)
def key_variables(subject: Subject) -> Iterator[Fault]:
    """key_variables lists variables of the file. In a product, the main layer is one of them."""
    found = needs.global_text(subject, "key_variables")
    names = found.replace(",", " ").split()
    known = set(subject.header.variables)
    if subject.profile.product:
        if subject.product.main_layer.name not in names:
            yield wrong_global_attribute(subject, "key_variables")
            return
        # A layer that the file lacks is reported by layer.missing.
        known.update(layer.name for layer in subject.product.layers)
    absent = [name for name in names if name not in known]
    if absent:
        expected = f"variables of the file, which has no {listed(absent)}"
        yield wrong_global_attribute(subject, "key_variables", expected)
