"""The rules that no single file answers. The batch, the writer and the configuration report them."""

from snowcheck.checks.rule import ERROR, WARNING, Depth, Rule

_SERIES = "snowcheck: a series is one data type, product string and version"

near_miss = Rule(
    "batch.near-miss",
    WARNING,
    "CCI Data Standards",
    "A file in the tree looks like a product but does not end in .nc, as .NC, .nc4 or .nc.part. It is not checked.\n\n"
    "Nor is what lies behind a broken link that may stand for a folder.",
    depth=Depth.NAMES,
)
tracking_id = Rule(
    "batch.tracking-id",
    ERROR,
    "CCI Data Standards",
    "No two files have the same tracking_id. `snowcheck stamp --new-tracking-id` gives a file another.",
)
duplicate_day = Rule("batch.duplicate-day", ERROR, _SERIES, "A series has one file a day.", depth=Depth.NAMES)
drift = Rule(
    "batch.attribute-drift",
    WARNING,
    _SERIES,
    "What describes a series, such as institution, doi or a layer's units, is the same in all its files.",
)
structure = Rule(
    "batch.structure", ERROR, _SERIES, "The grid and the layers' data types do not change within a series."
)
mixed_versions = Rule(
    "batch.mixed-versions",
    WARNING,
    _SERIES,
    "A batch has one version of each product, the same for SCFV and SCFG.",
    depth=Depth.NAMES,
)
missing_days = Rule(
    "batch.missing-days",
    ERROR,
    "PUG 1.4",
    "With --release: every day has a file, outside the documented gaps and SWE's rhythm.\n\n"
    "This is a warning for the released series whose lists of gaps are known to be incomplete.",
    depth=Depth.NAMES,
    release_only=True,
)
missing_twin = Rule(
    "batch.missing-twin",
    ERROR,
    "PUG 3.1",
    "With --release: where a batch has both SCFV and SCFG, each day has both.",
    depth=Depth.NAMES,
    release_only=True,
)
repeated_day = Rule(
    "batch.repeated-pixels", WARNING, _SERIES, "No day of a series repeats the map of another.", depth=Depth.PIXELS
)
static_mask = Rule(
    "batch.static-mask",
    WARNING,
    "PUG 3.1",
    "The masks of water, ice and salt lakes do not change within a series.",
    depth=Depth.PIXELS,
)
twin_masks = Rule(
    "batch.twin-masks", WARNING, "PUG 3.2.2", "SCFV and SCFG of one day have the same masks.", depth=Depth.PIXELS
)
unused_waiver = Rule("config.unused-waiver", WARNING, "the configuration", "Every waiver covers at least one finding.")
stamp_failed = Rule(
    "stamp.failed",
    ERROR,
    "snowcheck: never harm a file",
    "The file could not be stamped, and is as it was.",
    always=True,
)
