"""Which product and version a source is to become, and under which name."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from snowcheck.checks.subject import Subject
from snowcheck.common.errors import StampError
from snowcheck.engine.options import Options
from snowcheck.header.model import Variable
from snowcheck.layout.advice import advice_to_convert
from snowcheck.profiles.identify import of_another_project
from snowcheck.profiles.model import Profile
from snowcheck.profiles.names import parse_version
from snowcheck.profiles.periods import MONTHLY
from snowcheck.writer.model import NeedsConverting, Request
from snowcheck.writer.source import Source
from snowcheck.writer.statements.day import day_to_stamp, no_day
from snowcheck.writer.statements.month import month_to_stamp
from snowcheck.writer.statements.sensor import require_own_sensor


def identify_source(source: Source, request: Request, options: Options) -> Subject:
    """The source under its own name, with the profile that it is to get."""
    subject = _with_new_profile(source, request, options)
    if request.day and request.names_a_month and subject.profile.period is not MONTHLY:
        raise StampError(
            f"--date says the month {MONTHLY.label(request.day)}, but {subject.profile.name} is "
            "no monthly product; give a day as YYYY-MM-DD"
        )
    return subject


def _with_new_profile(source: Source, request: Request, options: Options) -> Subject:
    subject = options.identify(source.name, source.header)
    product = subject.profile.product
    if product is None and (request.convert or request.to_version):
        raise StampError(
            "neither the name nor the attributes say which snow product this is; use --profile"
        )
    if product is None or request.to_version is None:
        return subject
    version = parse_version(request.to_version)
    if version and "." not in version:
        version += ".0"  # as in the name of every released file
    profile = f"{product.data_type}-{product.string}-fv{version}"
    return replace(options, profile=profile).identify(source.name, source.header)


def settle_stamping(source: Source, request: Request, options: Options) -> Subject:
    """The source as the product and day that it is stamped as, under the name that it will have."""
    subject = identify_source(source, request, options)
    product = subject.profile.product
    if product is None:
        return _of_any_project(subject, request, options)

    _require_main_layer(subject)
    if product.period is MONTHLY:
        day = month_to_stamp(source, product, request)
    else:
        day = day_to_stamp(source, product, request)
    require_own_sensor(source, product, request, options)
    if request.to_version:
        _require_storage(source.header.variables, subject.profile)

    if request.rename or request.output_dir is not None:
        if day is None:
            raise no_day()
        return under_product_name(subject, day, options)
    named = subject.name.profile
    if named and named.name != subject.profile.name:
        raise StampError(
            f"the name says {named.name}, not {subject.profile.name}; "
            "--rename or --output-dir gives the file its new name"
        )
    return _on_day(subject, day)


def under_product_name(subject: Subject, day: date, options: Options) -> Subject:
    name = options.identify(subject.product.file_name(day)).name
    return replace(subject, name=name, day=day)


def _of_any_project(subject: Subject, request: Request, options: Options) -> Subject:
    """A file that is no snow product keeps its name, also in --output-dir."""
    is_known = options.profile or of_another_project(subject.name, options.catalog)
    if request.rename or (request.output_dir is not None and not is_known):
        raise StampError("only a snow product can be given its name; say which with --profile")
    return _on_day(subject, request.day or subject.day)


def _on_day(subject: Subject, day: date | None) -> Subject:
    if day and subject.name.day and subject.name.day != day:
        label = subject.profile.period.label
        raise StampError(
            f"--date says {label(day)}, but the name says {label(subject.name.day)}; "
            "add --rename if the name is wrong"
        )
    return replace(subject, day=day)


def _require_main_layer(subject: Subject) -> None:
    """The other layers, such as the viewing angle, are common to several products."""
    main_layer = subject.product.main_layer
    variables = subject.header.variables
    if main_layer.name in variables or main_layer.uncertainty in variables:
        return
    message = (
        f"the file has no layer {main_layer.name}; is {subject.profile.name} the right profile?"
    )
    advice = advice_to_convert(subject.header, subject.product)
    if advice:
        message += f" {advice}"
    raise StampError(message)


def _require_storage(variables: Mapping[str, Variable], profile: Profile) -> None:
    """A known deviation of the old version, such as 32-bit layers, is an error in the new one."""
    assert profile.product is not None
    grid = profile.product.grid
    for layer in profile.product.layers:
        variable = variables.get(layer.name)
        if variable is None or not variable.numeric:
            continue
        if variable.size % (grid.size("lat") * grid.size("lon")):
            raise StampError(
                f"{layer.name} is not on the grid of {profile.name}, which has a step of "
                f"{grid.step:g} degree; nothing is resampled"
            )
        has_the_type = variable.has_type(layer.type)
        is_tolerated = any(
            deviation.covers("layer.data-type", layer.name, None, variable.type, None)
            for deviation in profile.deviations
        )
        if not has_the_type and not is_tolerated:
            raise NeedsConverting(
                f"{layer.name} is stored as {variable.type}, but version "
                f"{profile.product.version} stores it as {layer.type}; add --convert "
                "(convert=True) and --output-dir, which rewrite the layers with the same values"
            )
