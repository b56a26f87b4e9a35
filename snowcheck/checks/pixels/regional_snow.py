"""Whether the land that a snow cover map saw has the snow that it has in every year."""

from collections.abc import Iterator

import numpy as np

from snowcheck.checks import needs
from snowcheck.checks.causes import MISPLACED_MAP, anywhere
from snowcheck.checks.fault import Fault, Marks
from snowcheck.checks.pixels.grid_1deg import is_snow_cover
from snowcheck.checks.pixels.seen_land import (
    BARE,
    SNOWY,
    SeenLand,
    is_enough_seen,
    lacking_snow,
    unexpected_snow,
)
from snowcheck.checks.pixels.snow import OBSERVED
from snowcheck.checks.pixels.snow_cells import (
    SnowCells,
    box_around,
    cells_as_map,
    describe_place,
    land_cells,
    snow_cells_of,
)
from snowcheck.checks.rule import WARNING, Depth, RuleGroup
from snowcheck.checks.subject import Subject
from snowcheck.common.evidence import Compared, Evidence
from snowcheck.common.wording import format_number

rules = RuleGroup[Subject](depth=Depth.PIXELS, products_only=True)


@rules.add(
    "pixels.regional-snow",
    WARNING,
    OBSERVED,
    explained_by=MISPLACED_MAP + anywhere("pixels.snow-values", "pixels.season"),
)
def regional_snow(subject: Subject) -> Iterator[Fault]:
    """A snow cover map has snow where there is always snow, and none where there never is.

    A reference says for each half of a month which northern cells of two degrees always have snow,
    and which never have. The rule judges only those of them in which the map saw land, in each of
    the `regions` and in the whole north. A cell is bare if no point in it has any snow. It is snowy
    if most of the points that were seen have snow, and at least two.

    A region lacks snow if it saw `least_land_bare` million km2 of cells that always have snow, and
    the share `all_bare` of them is bare. If the region has no snow at all north of
    `snow_belt_north_of`, the area `least_land_without_snow` is enough. If the bare cells cover
    `much_snow`, the share `mostly_bare` is enough.

    A region has too much snow if the share `unexpected_snow` of the cells that never have snow is
    snowy, and those cover `least_land_seen`. If they cover `much_snow`, any share is enough.
    A monthly map is reported only if it contradicts both halves of its month.

    A day that saw less than `least_land_seen` of either kind of cell is counted as a day on which
    too little was seen. That is not a finding.
    """
    if not is_snow_cover(subject.product.main_layer):
        raise needs.NothingToCheck
    grid = needs.upright_map(subject)
    day = needs.day(subject)
    cells = snow_cells_of(grid)
    plausibility = subject.product.plausibility
    problems = (
        (BARE, "is bare where there is always snow", lacking_snow),
        (SNOWY, "has snow where there is never any", unexpected_snow),
    )
    period = subject.product.period
    last_day = period.last_day(day)
    for contradiction, problem, find in problems:
        found = find(cells, day, plausibility)
        if found and last_day != day:
            found = find(cells, last_day, plausibility)
        if found:
            places = "; ".join(_describe(seen, cells) for seen in found)
            when = period.time_of_year(day)
            wrong = np.logical_or.reduce([seen.wrong for seen in found])
            yield Fault(
                f"{grid.layer.name} {problem} {when}: {places}",
                grid.layer.name,
                evidence=_evidence(grid.layer.name, contradiction, found),
                marks=Marks(f"It {problem}", cells_as_map(wrong, elsewhere=False)),
            )
    if not is_enough_seen(cells, day, subject.thresholds):
        raise needs.CannotRun("too little land was seen to judge the snow", by_fault=False)


def _evidence(layer: str, contradiction: str, found: list[SeenLand]) -> Evidence:
    """It has the box of each region, and the figure of the region with the largest fault."""
    largest = max(found, key=lambda seen: seen.wrong_area)
    return Evidence(
        layer,
        Compared.SEASON,
        region=largest.region,
        boxes=tuple(box_around(seen.region, seen.wrong) for seen in found),
        quantity=contradiction,
        found=100 * largest.wrong_share,
        unit="%",
    )


def _describe(seen: SeenLand, cells: SnowCells) -> str:
    place = describe_place(seen.region, box_around(seen.region, seen.wrong))
    land = land_cells()
    clear_area = float((land.areas * cells.seen / land.points) @ seen.seen)
    return (
        f"{place}, on {seen.wrong_share:.0%} of the {format_number(clear_area)} million km2 of "
        "such land that was seen"
    )
