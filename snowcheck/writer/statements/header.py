"""The header of a source as its statements are read: without those that the user takes out."""

from snowcheck.header.edits import SetAttribute, edited
from snowcheck.header.model import Header
from snowcheck.writer.arguments import given_attributes
from snowcheck.writer.model import Request
from snowcheck.writer.source import Source
from snowcheck.writer.statements.quantity import misspelt_packing
from snowcheck.writer.statements.times import with_readable_times

_REMOVABLE = ("bounds", "climatology", "GeoTransform")


def stated_header(source: Source, request: Request) -> Header:
    header = with_readable_times(source)
    removals = []
    for key in removed_statements(request):
        variable, _, attribute = key.partition(":")
        if variable in header.variables:
            removals.append(SetAttribute(variable, attribute, None))
    return edited(header, removals)


def removed_statements(request: Request) -> list[str]:
    """The keys of --set that take a statement out of the source."""
    keys = []
    for (variable, attribute), value in given_attributes(request).items():
        is_empty = isinstance(value, str) and not value
        is_removable = attribute in _REMOVABLE or misspelt_packing({attribute: value})
        if variable and is_empty and is_removable:
            keys.append(f"{variable}:{attribute}")
    return keys
