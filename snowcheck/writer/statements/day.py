"""Which day a source is of.

The day is stated by the file name, the time and its bounds, `id` and `time_coverage_*`. --date
settles a disagreement. If the name and the time agree, the attributes are only out of date.
A source that may be a map of a longer period, such as a monthly mean, needs --date too.
"""

import re
from dataclasses import dataclass
from datetime import date, datetime
from itertools import combinations

from snowcheck.common import units
from snowcheck.common.errors import StampError
from snowcheck.common.isotime import midnight
from snowcheck.common.wording import listed
from snowcheck.header.model import Header, Variable, format_for_message
from snowcheck.header.times import calendar_of, time_of
from snowcheck.layout.maps import Layout
from snowcheck.layout.times import bounds_at, find_times, moment_at
from snowcheck.profiles.model import Product
from snowcheck.profiles.periods import DAILY, FilePeriod
from snowcheck.writer.arguments import given_attributes
from snowcheck.writer.model import Request
from snowcheck.writer.source import Source
from snowcheck.writer.statements.header import stated_header
from snowcheck.writer.statements.model import Statement, allowed_by_all, disagreement
from snowcheck.writer.statements.periods import (
    LONGEST_DAY,
    ONE_DAY,
    ONE_SECOND,
    about_day,
    about_period,
    dated_id,
    dates_in,
    periods_in,
)
from snowcheck.writer.statements.times import counts_months, moment_in, zone_of

_SEVERAL_DAYS = re.compile(r"P(0+[YM])*(0*[1-9]\d*[YMW]|0*([2-9]|[1-9]\d+)D).*")  # P1M, P8D
_ASK = "use --date (date=) to say which day is right"


@dataclass(frozen=True)
class Step:
    """One time step of a source, and the day of the product that is made of it."""

    index: int
    day: date


def day_to_stamp(source: Source, product: Product, request: Request) -> date | None:
    """The day of a source that keeps its time variable. None if nothing states it."""
    header = stated_header(source, request)
    require_no_climatology(header, DAILY)
    if request.day is not None:
        return request.day  # if the time says another day, the report will have that error
    day = _stated_day(source, header, product)
    if day is not None:
        _require_map_of_one_day(source, header, product, day)
    return day


def _stated_day(source: Source, header: Header, product: Product) -> date | None:
    name, attributes = _by_name(source), _by_attributes(header)
    time: list[Statement[date]] = []
    bounds: list[Statement[date]] = []
    variables = find_times(header)
    if variables and variables[0].size:
        time, bounds = by_time(header, variables[0], 0)
    bounds = [statement for statement in bounds if len(statement.allows) == 1]
    if not name + time + bounds + attributes:
        return _day_of_time_without_units(header, product)

    # Stamping changes neither the time nor its bounds, so a fault in them stays an error.
    witnesses = []
    for statements in (time, attributes):
        if _agree(name, statements):
            witnesses += statements
    if witnesses and len(allowed_by_all(name + witnesses)) == 1:
        return min(allowed_by_all(name + witnesses))
    return _agreed_day(name + time + bounds + attributes)


def _agree(some: list[Statement[date]], others: list[Statement[date]]) -> bool:
    """Whether both say something, and there is a day that fits all that they say."""
    return bool(some and others and allowed_by_all(some + others))


def steps_to_convert(
    source: Source, layout: Layout, product: Product, request: Request
) -> list[Step]:
    """The steps that become products: all of them, or the one that --date picks."""
    header, time = stated_header(source, request), layout.time
    require_no_climatology(header, DAILY)
    if time is None or time.size == 1:
        day = _day_of_only_step(source, header, layout, request)
        if request.day is None:
            _require_map_of_one_day(source, header, product, day)
        return [Step(0, day)]
    if counts_months(time):
        raise StampError(f"{_about_units(time)}, but a product is of one day")
    if time.size == 0:
        raise StampError(f"{time.name} has no steps, so the source holds no map")

    steps = [_about_step(header, layout, index, request) for index in range(time.size)]
    if request.day is not None:
        return [_picked_step(time, steps, request.day)]
    days: list[date] = []
    for index, statements in enumerate(steps):
        if not statements:
            raise StampError(
                f"step {index} of {time.name} has no date; --date picks a step that has"
            )
        day = _agreed_day(statements)
        if day in days:
            raise _several_steps(time, day)
        days.append(day)
    _require_span(source, time, days)
    if not any(day + ONE_DAY in days for day in days):
        for statement in _long_durations(header, ["time_coverage_resolution"]):
            raise _not_one_day(statement, days[0])
    return [Step(index, day) for index, day in enumerate(days)]


def _day_of_only_step(source: Source, header: Header, layout: Layout, request: Request) -> date:
    name, attributes = _by_name(source), _by_attributes(source.header)
    time = _about_step(header, layout, 0, request)
    statements = name + time + attributes

    if request.day is not None:
        # --date chooses between statements. It does not overrule a time that nothing contradicts.
        witnesses = statements + by_given_coverage(request)
        is_stated = any(statement.allows == {request.day} for statement in witnesses)
        if time and not is_stated and request.day not in time[0].allows:
            given = about_day("--date", request.day)
            remedy = (
                f"if the time is wrong, add --set time_coverage_start={request.day:%Y%m%d}T000000Z"
            )
            raise disagreement(given, time[0], remedy)
        return request.day

    if not statements:
        raise no_day()
    # A name with two dates may agree with the time by one, and with the attributes by the other.
    if _agree(name, time) and not _agree(name, attributes):
        return _agreed_day(name + time)
    return _agreed_day(statements)


def require_no_climatology(header: Header, period: FilePeriod) -> None:
    for time in find_times(header):
        if time.text("climatology"):
            raise StampError(
                f"{time.name}:climatology says that the map stands for a longer period, but a "
                f"product is of one {period}; if that is wrong, use --set {time.name}:climatology="
            )


def _require_map_of_one_day(source: Source, header: Header, product: Product, day: date) -> None:
    """A mean over a month has a time too, so a time alone does not prove that a map is daily."""
    times = [time for time in find_times(header) if time.size]
    for time in times:
        _, bounds = by_time(header, time, 0)
        if bounds and bounds[0].allows == {day}:
            return
    coverage = _long_coverage(header)
    name = ""
    if source.path is not None:
        name = source.path.name

    if name.startswith(f"{day:%Y%m%d}-ESACCI-{product.level}"):
        # Beside the name of a daily product, one attribute alone is a mistake that is fixed.
        if coverage and _long_durations(header, ["time_coverage_duration"]):
            raise _not_one_day(coverage[0], day)
        return
    periods = coverage + periods_in(name)
    doubts = [period for period in periods if _may_stand_for(day, period)]
    doubts += [_about_units(time) for time in times if counts_months(time)]
    doubts += _long_durations(header, ["time_coverage_resolution"])
    if header.text("time_coverage_resolution") != "P1D" or not coverage:
        doubts += _long_durations(header, ["time_coverage_duration"])
    if doubts:
        raise _not_one_day(doubts[0], day)


def _may_stand_for(day: date, period: Statement[date]) -> bool:
    """A period is dated by its start, its middle or its end. Another day was cut out of it."""
    first, last = min(period.allows), max(period.allows)
    middle = first + (last - first) / 2
    return day in (first, last, last + ONE_DAY) or abs(day - middle) <= 2 * ONE_DAY


def _long_coverage(header: Header) -> list[Statement[date]]:
    start = moment_in(header.text("time_coverage_start"))
    end = moment_in(header.text("time_coverage_end"))
    if start and end and end - start > LONGEST_DAY:
        return [about_period("the time coverage", start, end)]
    return []


def _long_durations(header: Header, names: list[str]) -> list[Statement[date]]:
    statements: list[Statement[date]] = []
    for name in names:
        text = (header.text(name) or "").strip()
        if _SEVERAL_DAYS.fullmatch(text):
            statements.append(Statement(name, text))
    return statements


def _about_units(time: Variable) -> Statement[date]:
    return Statement(f"{time.name}:units", format_for_message(time.text("units")))


def _not_one_day(period: Statement[date], day: date) -> StampError:
    return StampError(
        f"{period}, but a product is of one day; if the map is of {day} alone, use --date {day}"
    )


def says_that_midnight_ends(header: Header, day: date) -> bool:
    """Whether the bounds or the coverage of a file say that its time is 24:00 of this day."""
    for time in find_times(header):
        for index in range(time.size):
            if moment_at(time, index) == midnight(day + ONE_DAY):
                _, bounds = by_time(header, time, index)
                statements = bounds or _by_attributes(header)
                return bool(statements) and allowed_by_all(statements) == {day}
    return False


def no_day() -> StampError:
    return StampError("neither the time variable nor the name gives the date; use --date (date=)")


def _agreed_day(statements: list[Statement[date]]) -> date:
    days = allowed_by_all(statements)
    if len(days) == 1:
        return min(days)
    for one, other in combinations(statements, 2):
        if not one.allows & other.allows:
            raise disagreement(one, other, _ASK)
    raise StampError(f"{', and '.join(map(str, statements))}, which is not one day; {_ASK}")


def _picked_step(time: Variable, steps: list[list[Statement[date]]], day: date) -> Step:
    indexes = []
    for index, statements in enumerate(steps):
        if any(day in statement.allows for statement in statements):
            indexes.append(index)
    if len(indexes) > 1:
        raise _several_steps(time, day)
    if not indexes:
        days = [str(min(statements[0].allows)) for statements in steps if statements]
        raise StampError(f"--date says {day}, but the steps of {time.name} are {listed(days)}")
    return Step(indexes[0], day)


def _several_steps(time: Variable, day: date) -> StampError:
    return StampError(f"{time.name} has several steps on {day}, and a product has one map a day")


def _require_span(source: Source, time: Variable, days: list[date]) -> None:
    """A source with many days may be named after one of them, or be cut from a longer period."""
    steps = Statement(time.name, f"{min(days)} to {max(days)}", frozenset(days))
    for statement in _by_name(source) + _by_attributes(source.header):
        if min(statement.allows) not in steps.allows and not steps.allows <= statement.allows:
            remedy = (
                "to convert every step, correct the one that is wrong in the source; "
                "--date (date=) converts one step by its time"
            )
            raise disagreement(statement, steps, remedy)


def _about_step(
    header: Header, layout: Layout, index: int, request: Request
) -> list[Statement[date]]:
    """What the time variables and their bounds say about one step."""
    if layout.time is None:
        return []
    statements = []
    for variable in find_times(header):
        if variable.size != layout.time.size:
            continue
        time, bounds = by_time(header, variable, index)
        calendar = calendar_of(variable)
        if time and calendar not in units.REAL_CALENDARS and request.day not in time[0].allows:
            raise StampError(
                f"{variable.name} is on the calendar {format_for_message(calendar)}, not on the "
                f"real one; if it does mean {min(time[0].allows)}, say so with --date (date=)"
            )
        is_wanted = request.day is None or layout.time.size == 1
        for statement in bounds:
            if len(statement.allows) > 1 and (is_wanted or request.day in statement.allows):
                raise StampError(
                    f"{statement}, but a product is of one day; if the map is of the day of its "
                    f"time all the same, leave the bounds out with --set {variable.name}:bounds="
                )
        statements += time + bounds
    return statements


def by_time(
    header: Header, variable: Variable, index: int
) -> tuple[list[Statement[date]], list[Statement[date]]]:
    """What one step of a time variable says, and what its bounds say."""
    if counts_months(variable):
        return [], []
    moment, ends = moment_at(variable, index), bounds_at(header, variable, index)
    time, bounds = [], []
    if moment is not None:
        day = moment.date()
        if ends is not None and ends[0] < moment == ends[1] == midnight(day):
            day -= ONE_DAY  # the bounds say that this midnight is 24:00 of the day before
        time.append(_about_time(variable, moment, day))
    if ends is not None:
        bounds.append(about_period(str(variable.text("bounds")), *ends))
    return time, bounds


def _about_time(variable: Variable, moment: datetime, day: date) -> Statement[date]:
    """East of Greenwich, the midnight that starts a day is still on the day before in UTC."""
    local = moment + zone_of(variable)
    if variable.size == 1 and local > moment and local == midnight(local.date()):
        says = f"{moment} in UTC, or {local} in the time zone of its units"
        return Statement(variable.name, says, frozenset([day, local.date()]))
    return Statement(variable.name, str(moment), frozenset([day]))


def _by_name(source: Source) -> list[Statement[date]]:
    if source.path is None:
        return []
    return list(dates_in("the name", source.path.name))


def _by_attributes(header: Header) -> list[Statement[date]]:
    statements = list(dates_in("id", dated_id(header)))
    start = moment_in(header.text("time_coverage_start"))
    end = moment_in(header.text("time_coverage_end"))
    if start and end and start <= end:
        statements.append(about_period("the time coverage", start, end))
        return statements
    if start:
        statements.append(about_day("time_coverage_start", start.date()))
    if end:
        days = frozenset([(end - ONE_SECOND).date(), end.date()])
        statements.append(Statement("time_coverage_end", str(end), days))
    return statements


def by_given_coverage(request: Request) -> list[Statement[date]]:
    start = moment_in(given_attributes(request).get((None, "time_coverage_start")))
    if start is None:
        return []
    return [about_day("--set time_coverage_start", start.date())]


def _day_of_time_without_units(header: Header, product: Product) -> date | None:
    """Such a time is believed if, in the product's own units, it is a midnight of the record."""
    time = header.variables.get("time")
    if time is None or "units" in time.attributes:
        return None
    moment = time_of(time, product.grid.time_units)
    if moment is None or moment != midnight(moment.date()):
        return None
    if product.calendar.start <= moment.date() <= date.today() + ONE_DAY:
        return moment.date()
    return None
