"""All rules, in the order they run. Within a module, that is from top to bottom.

Causes come before their consequences, because a finding is only folded into an earlier one.
"""

from snowcheck.checks.cf import (
    actual_range,
    cells,
    coordinates,
    description,
    grid_mapping,
    other,
    reduction,
    structure,
)
from snowcheck.checks.cf import time as cf_time
from snowcheck.checks.file import (
    agreement,
    attributes,
    container,
    crs,
    discovery,
    geospatial,
    global_attributes,
    grid,
    layer_layout,
    layers,
    name,
    time,
    time_coverage,
)
from snowcheck.checks.file import cdl as cdl_rules
from snowcheck.checks.pixels import companions, placement, regional_snow, snow, values
from snowcheck.checks.series import baseline, completeness, consistency, continuity, previous, run

_ON_A_FILE = (
    container.rules,
    cdl_rules.rules,
    name.rules,
    attributes.rules,  # from here on, every attribute has the right kind of value
    layer_layout.rules,
    layers.rules,
    grid.rules,
    crs.rules,
    time.rules,
    global_attributes.rules,
    discovery.rules,
    agreement.rules,  # these three compare global attributes with the name, the grid and the time
    geospatial.rules,
    time_coverage.rules,
    structure.rules,  # CF comes after the product's own rules, whose messages are more exact
    reduction.rules,
    cf_time.rules,
    description.rules,
    coordinates.rules,
    grid_mapping.rules,
    cells.rules,
    actual_range.rules,
    other.rules,
    values.rules,
)
# These run while the pixels are measured. They are the only rules that get the coarse maps, and
# they get no attribute of the file. engine/measuring.py says why.
_ON_THE_MAP = (
    placement.rules,
    snow.rules,
    regional_snow.rules,
    companions.rules,
)
_ACROSS_FILES = (
    run.rules,
    consistency.rules,
    continuity.rules,
    completeness.rules,
    previous.rules,
    baseline.rules,
)

MAP_RULES = [rule for group in _ON_THE_MAP for rule in group.members]
FILE_RULES = [rule for group in _ON_A_FILE for rule in group.members] + MAP_RULES
BATCH_RULES = [rule for group in _ACROSS_FILES for rule in group.members]
RULES = {rule.id: rule for rule in (*FILE_RULES, *BATCH_RULES)}
