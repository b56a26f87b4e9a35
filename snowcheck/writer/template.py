"""The header that stamping would give any day of a product."""

from collections.abc import Mapping

from snowcheck.checks.rule import Depth
from snowcheck.common.errors import UsageError
from snowcheck.engine.options import Options
from snowcheck.header.edits import SetAttribute, edited
from snowcheck.header.model import Header
from snowcheck.profiles.axes import grid_centres
from snowcheck.profiles.catalog import Catalog
from snowcheck.writer.create import coordinate, header_of, layer_variable, time_coordinate
from snowcheck.writer.model import Request
from snowcheck.writer.plan import plan

OF_ONE_RUN = ("id", "tracking_id", "date_created", "history", "time_coverage_start", "time_coverage_end")


def template_header(catalog: Catalog, profile: str, identity: Mapping[str, str]) -> Header:
    """Without what only a run knows. With no GeoTransform, it suits either order of latitude."""
    if not (product := catalog.named(profile).product):
        raise UsageError(f"{profile} is no product, so it has no template; `snowcheck profiles` lists the products")
    day, options = product.calendar.start, Options(catalog, profile, Depth.HEADER)
    variables = [time_coordinate(product, day, {})]
    variables += [coordinate(axis, grid_centres(product.grid, axis), {}) for axis in ("lat", "lon")]
    variables += [layer_variable(product, layer, {}) for layer in product.layers]
    subject = options.identify(product.file_name(day), header_of(variables, {}))
    header = plan(subject, Request(identity=identity), options).result.header
    is_anonymous = not {"creator_url", "naming_authority"} & identity.keys()
    unknown = (*OF_ONE_RUN, "naming_authority") if is_anonymous else OF_ONE_RUN
    return edited(header, [SetAttribute(None, name, None) for name in unknown])
