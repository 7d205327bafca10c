"""Time zones by name, from the tzdata package alone."""

from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo


@cache
def time_zone(name: str) -> ZoneInfo:
    """The zone from the tzdata package, so that the machine's own database plays no part."""
    with files("tzdata.zoneinfo").joinpath(name).open("rb") as file:
        return ZoneInfo.from_file(file, key=name)


@cache
def zone_names() -> frozenset[str]:
    """`Factory` is tzdata's stand-in for a zone that was never set."""
    return frozenset(files("tzdata").joinpath("zones").read_text(encoding="utf-8").split()) - {"Factory"}
