"""One file, as a rule sees it."""

from dataclasses import dataclass, field
from datetime import date, datetime

from snowcheck.checks.pixels.grid_1deg import Grid1Deg
from snowcheck.header.model import NO_HEADER, Header
from snowcheck.pixels.statistics import Pixels
from snowcheck.profiles.model import Grid, Product, Profile
from snowcheck.profiles.names import Name
from snowcheck.profiles.plausibility import Thresholds


@dataclass(frozen=True)
class Provenance:
    """What stamping writes about itself. For a check, any valid values are enough."""

    moment: datetime = datetime(2000, 1, 1)
    tracking_id: str = "00000000-0000-4000-8000-000000000000"
    history: str = "stamped"


@dataclass(frozen=True)
class Subject:
    """A file's name, profile, header and pixel statistics.

    `as_read` is the header that the file has. In `header`, attributes are in their right form and
    known deviations are fixed.

    `declared_only` is true for CDL text. Where that gives no values, the right ones are assumed.

    `whole_grid` is set for a sample, which holds only a window of the product's grid. The profile
    of a sample has that window as its grid.
    """

    name: Name
    profile: Profile
    day: date | None
    header: Header = NO_HEADER
    as_read: Header = NO_HEADER
    pixels: Pixels = field(default_factory=Pixels)
    grid_1deg: Grid1Deg | None = None  # only for a global product
    declared_only: bool = False
    whole_grid: Grid | None = None
    provenance: Provenance = Provenance()

    @property
    def product(self) -> Product:
        assert self.profile.product is not None, "only for rules declared with products_only"
        return self.profile.product

    @property
    def thresholds(self) -> Thresholds:
        """The product's value of each threshold that rules/snow.yaml declares."""
        return self.product.plausibility.thresholds
