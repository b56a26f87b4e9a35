"""The header that stamping would give any day of a product."""

from collections.abc import Mapping

from snowcheck.checks.rule import Depth
from snowcheck.common.errors import UsageError
from snowcheck.engine.options import Options
from snowcheck.header.edits import SetAttribute, edited
from snowcheck.header.model import Header
from snowcheck.profiles.catalog import Catalog
from snowcheck.writer.model import Request
from snowcheck.writer.planning.headers import bare_variables, header_of
from snowcheck.writer.planning.metadata import plan_metadata

OF_ONE_RUN = (
    "id",
    "tracking_id",
    "date_created",
    "history",
    "time_coverage_start",
    "time_coverage_end",
)


def template_header(catalog: Catalog, profile: str, identity: Mapping[str, str]) -> Header:
    """It lacks what only a run knows. It has no GeoTransform, so latitude may run either way."""
    product = catalog.named(profile).product
    if product is None:
        raise UsageError(
            f"{profile} is no product, so it has no template; "
            "`snowcheck profiles` lists the products"
        )
    day = product.calendar.start
    options = Options(catalog, profile, Depth.HEADER)
    subject = options.identify(product.file_name(day), header_of(bare_variables(product, day), {}))
    header = plan_metadata(subject, Request(identity=identity), options).result.header

    unknown = list(OF_ONE_RUN)
    if "creator_url" not in identity and "naming_authority" not in identity:
        unknown.append("naming_authority")
    return edited(header, [SetAttribute(None, name, None) for name in unknown])
