"""Which month a source is of, if the product is monthly.

The same parts of a source state the month as state the day (day.py). But the map of one day lies in
a month too. So something must also say that the map is of the whole month: the bounds of its time,
its name, its attributes, steps that are one month apart, or --date.
"""

import math
import re
from dataclasses import replace
from datetime import date
from itertools import combinations, pairwise

from snowcheck.common import units
from snowcheck.common.errors import StampError
from snowcheck.common.isotime import DAY, parse_duration
from snowcheck.common.wording import counted, listed
from snowcheck.header.model import Header, Variable, format_for_message
from snowcheck.header.times import calendar_of
from snowcheck.layout.maps import Layout
from snowcheck.layout.times import find_times
from snowcheck.profiles.model import Product
from snowcheck.profiles.periods import MONTHLY
from snowcheck.writer.model import Request
from snowcheck.writer.source import Source
from snowcheck.writer.statements.day import (
    Step,
    by_given_coverage,
    by_time,
    no_day,
    require_no_climatology,
)
from snowcheck.writer.statements.header import stated_header
from snowcheck.writer.statements.model import Statement, allowed_by_all, disagreement
from snowcheck.writer.statements.periods import about_period, dated_id, dates_in, periods_in
from snowcheck.writer.statements.times import counts_months, moment_in

Statements = list[Statement[date]]  # each allows some days

_ASK = "use --date YYYY-MM (date=) to say which month is right"
_DAYS_BETWEEN_MONTHS = range(27, 34)  # the time of a month may be its 14th, 15th or 16th
_MONTHS_SINCE = re.compile(r"months? since (\d{4})-(\d\d?)\b.*")


def month_to_stamp(source: Source, product: Product, request: Request) -> date | None:
    """The first day of the month of a source that keeps its time. None if nothing states it."""
    header = stated_header(source, request)
    require_no_climatology(header, MONTHLY)
    time: Statements = []
    bounds: Statements = []
    variables = find_times(header)
    if variables and variables[0].size:
        time, bounds = _by_step(header, variables[0], 0)
    name, attributes = _by_name(source), _by_attributes(header)
    if request.day is not None:
        month = MONTHLY.first_day(request.day)
    elif name + time + bounds + attributes:
        # Stamping changes neither the time nor its bounds, so a fault in them stays an error.
        month = _month_of(name, [time, attributes], name + time + bounds + attributes)
    else:
        return None
    _require_whole_month(source, header, bounds, product, request, month)
    return month


def months_to_convert(
    source: Source, layout: Layout, product: Product, request: Request
) -> list[Step]:
    """The steps that become products: all of them, or the one that --date picks."""
    header, time = stated_header(source, request), layout.time
    require_no_climatology(header, MONTHLY)
    if time is None or time.size == 1:
        return [Step(0, _month_of_only_step(source, header, layout, product, request))]
    if time.size == 0:
        raise StampError(f"{time.name} has no steps, so the source holds no map")

    steps = []
    days = []
    has_bounds = True
    for index in range(time.size):
        times, bounds = _about_step(header, layout, index, request)
        has_bounds = has_bounds and bool(bounds)
        if times + bounds:
            steps.append(Step(index, _agreed_month(times + bounds)))
            days.append(min((times + bounds)[0].allows))
        elif request.day is None:
            raise StampError(
                f"step {index} of {time.name} has no date; --date picks a step that has"
            )
    months = sorted(step.day for step in steps)
    for month, next_month in pairwise(months):
        if month == next_month:
            raise StampError(
                f"{time.name} has several steps in {MONTHLY.label(month)}, and the product has "
                "one map a month; snowcheck computes no mean"
            )
    if request.day is not None:
        return [_picked_step(time, steps, request.day)]

    labels = [MONTHLY.label(month) for month in months]
    all_steps: Statement[date] = Statement(time.name, listed(labels))
    for statement in _by_name(source) + _by_attributes(header):
        if _months_in(statement).isdisjoint(months):
            raise disagreement(statement, all_steps, "--date (date=) converts one step by its time")
    if not has_bounds:
        _require_monthly_steps(header, time, sorted(days), request)
    return steps


def _require_monthly_steps(
    header: Header, time: Variable, days: list[date], request: Request
) -> None:
    """Months may be missing. But if no two steps are a month apart, they may be days or seasons."""
    against = _other_durations(header, ["time_coverage_resolution"])
    if against:
        raise _not_one_month(against[0], days[0])
    name = "time_coverage_resolution"
    is_given = request.attributes.get(name) == MONTHLY.duration
    if is_given or (header.text(name) or "").strip() or counts_months(time):
        return  # They say that the steps are months.
    shortest = min((later - day).days for day, later in pairwise(days))
    if shortest not in _DAYS_BETWEEN_MONTHS:
        raise StampError(
            f"the closest steps of {time.name} are {counted(shortest, 'day')} apart, so nothing "
            "says that each map is of a whole month; if each is, "
            "add --set time_coverage_resolution=P1M"
        )


def _picked_step(time: Variable, steps: list[Step], day: date) -> Step:
    for step in steps:
        if step.day == MONTHLY.first_day(day):
            return step
    months = listed([MONTHLY.label(step.day) for step in steps])
    raise StampError(f"--date says {MONTHLY.label(day)}, but the steps of {time.name} are {months}")


def _month_of_only_step(
    source: Source, header: Header, layout: Layout, product: Product, request: Request
) -> date:
    name, attributes = _by_name(source), _by_attributes(header)
    time, bounds = _about_step(header, layout, 0, request)
    statements = name + time + bounds + attributes
    if request.day is not None:
        month = MONTHLY.first_day(request.day)
        # --date chooses between statements. It does not overrule a time that nothing contradicts.
        witnesses = statements + by_given_coverage(request)
        if time + bounds and not any(_months_in(one) == {month} for one in witnesses):
            given: Statement[date] = Statement("--date", MONTHLY.label(month))
            remedy = f"if the time is wrong, add --set time_coverage_start={month:%Y%m%d}T000000Z"
            raise disagreement(given, (time + bounds)[0], remedy)
    elif statements:
        month = _month_of(name, [time + bounds], statements)
    else:
        raise no_day()
    _require_whole_month(source, header, bounds, product, request, month)
    return month


def _month_of(name: Statements, witnesses: list[Statements], everything: Statements) -> date:
    """If the name and one group of witnesses agree, the other statements are only out of date."""
    for statements in witnesses:
        if name and statements and len(_agreed_months(name + statements)) == 1:
            return _agreed_month(name + statements)
    return _agreed_month(everything)


def _months_in(statement: Statement[date]) -> frozenset[date]:
    return frozenset(map(MONTHLY.first_day, statement.allows))


def _agreed_months(statements: Statements) -> frozenset[date]:
    return allowed_by_all([replace(one, allows=_months_in(one)) for one in statements])


def _agreed_month(statements: Statements) -> date:
    months = _agreed_months(statements)
    if len(months) == 1:
        return min(months)
    for one, other in combinations(statements, 2):
        if not _agreed_months([one, other]):
            raise disagreement(one, other, _ASK)
    raise StampError(f"{', and '.join(map(str, statements))}, which is not one month; {_ASK}")


def _is_whole_month(statement: Statement[date]) -> bool:
    """Bounds may end at the start of the last day, and so leave that day out."""
    first = min(statement.allows)
    is_long_enough = len(statement.allows) >= MONTHLY.length(first).days - 1
    return _months_in(statement) == {first} and is_long_enough


def _require_whole_month(
    source: Source,
    header: Header,
    bounds: Statements,
    product: Product,
    request: Request,
    month: date,
) -> None:
    """A --date that is another day than the first does not say that the map is of a month."""
    if request.day == month:
        return
    for statement in bounds:
        if not _is_whole_month(statement):
            raise _not_one_month(statement, month)
    if bounds:
        return

    name, attributes = _by_name(source), _by_attributes(header)
    against = [statement for statement in name + attributes if not _is_whole_month(statement)]
    durations = ["time_coverage_duration", "time_coverage_resolution"]
    against += _other_durations(header, durations)[:1]
    # Beside the name of a monthly product, one attribute alone is a mistake that is fixed.
    has_its_name = source.name.startswith(f"{month:%Y%m}-ESACCI-{product.level}")
    if len(against) > 1 or (against and not has_its_name):
        raise _not_one_month(against[0], month)
    counts_in_months = any(counts_months(time) for time in find_times(header))
    has_durations = any(header.text(duration) for duration in durations)
    if not (name or attributes or has_durations or counts_in_months or request.day):
        raise StampError(
            "nothing says that the map is of a whole month, and not of one day; "
            f"if it is, use --date {MONTHLY.label(month)}"
        )


def _not_one_month(statement: Statement[date], month: date) -> StampError:
    return StampError(
        f"{statement}, but the product is of one whole month; if the map is of all of "
        f"{MONTHLY.label(month)}, use --date {MONTHLY.label(month)}"
    )


def _other_durations(header: Header, names: list[str]) -> Statements:
    statements: Statements = []
    for name in names:
        text = (header.text(name) or "").strip()
        is_a_month = 28 * DAY <= (parse_duration(text) or 0) <= 31 * DAY or "month" in text.lower()
        if text and not is_a_month:
            statements.append(Statement(name, format_for_message(text)))
    return statements


def _about_step(
    header: Header, layout: Layout, index: int, request: Request
) -> tuple[Statements, Statements]:
    """What the time variables say about one step, and what their bounds say."""
    all_times: Statements = []
    all_bounds: Statements = []
    for variable in find_times(header):
        if layout.time is None or variable.size != layout.time.size:
            continue
        time, bounds = _by_step(header, variable, index)
        calendar = calendar_of(variable)
        if time and calendar not in units.REAL_CALENDARS and request.day is None:
            raise StampError(
                f"{variable.name} is on the calendar {format_for_message(calendar)}, not on the "
                f"real one; {_ASK}"
            )
        is_wanted = request.day is None or variable.size == 1
        for statement in bounds:
            is_picked = request.day and MONTHLY.first_day(request.day) in _months_in(statement)
            if not _is_whole_month(statement) and (is_wanted or is_picked):
                raise StampError(
                    f"{statement}, but the product is of one whole month; if the map is of the "
                    "month of its time all the same, leave the bounds out with "
                    f"--set {variable.name}:bounds= and give --date YYYY-MM"
                )
        all_times += time
        all_bounds += bounds
    return all_times, all_bounds


def _by_step(header: Header, time: Variable, index: int) -> tuple[Statements, Statements]:
    """A time in "months since" is read as months of the calendar, as CDO means it."""
    origin = _MONTHS_SINCE.fullmatch((time.text("units") or "").strip())
    if origin is None:
        return by_time(header, time, index)
    assert time.values is not None
    number = time.unpack(time.values).ravel()[index].item()
    if not abs(number) < 12 * 9999:
        return [], []
    year, month = divmod(12 * int(origin[1]) + int(origin[2]) - 1 + math.floor(number), 12)
    if not 1 <= year <= 9999:
        return [], []
    first_day = date(year, month + 1, 1)
    return [Statement(time.name, MONTHLY.label(first_day), frozenset([first_day]))], []


def _by_name(source: Source) -> Statements:
    if source.path is None:
        return []
    return _in_name("the name", source.path.name)


def _in_name(who: str, name: str) -> Statements:
    """A name such as swe_202101_202112.nc allows each of its months."""
    dates = list(dates_in(who, name))
    months = periods_in(name)
    if dates or not months:
        return dates
    days = frozenset[date]().union(*(month.allows for month in months))
    return [Statement(who, " or ".join(month.says for month in months), days)]


def _by_attributes(header: Header) -> Statements:
    statements = _in_name("id", dated_id(header))
    start = moment_in(header.text("time_coverage_start"))
    end = moment_in(header.text("time_coverage_end"))
    if start and end and start <= end:
        statements.append(about_period("the time coverage", start, end))
    return statements
