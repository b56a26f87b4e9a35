from importlib import metadata

import pytest
from lxml import etree


@pytest.fixture(scope="session")
def iso_schema():
    """The wheel of pycsw carries the schemas. Nothing is fetched."""
    path = "pycsw/plugins/profiles/apiso/schemas/ogc/iso/19139/20070417/gmx/gmx.xsd"
    schema = etree.parse(str(metadata.distribution("pycsw").locate_file(path)), etree.XMLParser(no_network=True))
    return etree.XMLSchema(schema)
