"""A part of the Earth, as the rules and the reports name it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.typing import NDArray


@dataclass(frozen=True)
class Region:
    """A box in degrees. It crosses the date line if `east` is less than `west`."""

    name: str
    south: float
    north: float
    west: float = -180
    east: float = 180

    @property
    def title(self) -> str:
        return self.name.replace("_", " ").title()

    def has_latitude(self, latitudes: "NDArray[Any]") -> "NDArray[Any]":
        return (self.south <= latitudes) & (latitudes < self.north)

    def has_longitude(self, longitudes: "NDArray[Any]") -> "NDArray[Any]":
        after_west_edge = self.west <= longitudes
        before_east_edge = longitudes < self.east
        if self.west < self.east:
            return after_west_edge & before_east_edge
        return after_west_edge | before_east_edge


NORTH = Region("north", 0, 90)
SOUTH = Region("south", -90, 0)
