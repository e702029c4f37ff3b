"""Which column holds what."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from .names import ALIASES, find_position, is_projected, name_and_unit, plain_name, scale_of

TIME_ROLES = (
    "time",
    "date",
    "year",
    "month",
    "day",
    "day_of_year",
    "hour",
    "minute",
    "second",
    "millisecond",
    "microsecond",
)
DATE_ROLES = TIME_ROLES[1:6]

# Names that mean these parts only beside the others.
_IN_ORDER = {
    "year": ("y", "yy"),
    "month": ("m", "mn"),
    "day": ("d", "date", "tag"),
    "minute": ("m", "mm"),
    "second": ("s",),
}


@dataclass(frozen=True)
class Naming:
    """What the user says about the columns."""

    chosen: Mapping[str, str] = field(default_factory=dict)  # a role, and its column's name
    names: tuple[str, ...] = ()  # in place of a header


def find_roles(names: Sequence[str], chosen: Mapping[str, str]) -> dict[str, int]:
    """The position of each role's column. A name in `chosen` that is absent finds none."""
    roles = {}
    for role, wanted in chosen.items():
        same = [k for k, name in enumerate(names) if plain_name(name) == plain_name(wanted)]
        if same:
            roles[role] = names.index(wanted) if wanted in names else same[0]
    # A time that the user names stands alone, apart from a date to go with it.
    closed = {*chosen, *(TIME_ROLES[2:] if {"time", "date"} <= set(chosen) else ())}
    for role, k in _parts_in_order(names).items():
        if role not in closed and k not in roles.values():
            roles[role] = k
    for role in ALIASES:
        if role not in closed and role not in roles:
            free = ["" if k in roles.values() else name for k, name in enumerate(names)]
            if (position := find_position(role, free)) is not None:
                roles[role] = position
    if not {"latitude", "longitude"} & {*roles, *chosen}:
        roles |= _projected_pair(names, roles)
    return roles


def _projected_pair(names: Sequence[str], roles: Mapping[str, int]) -> dict[str, int]:
    free = [(k, name) for k, name in enumerate(names) if k not in roles.values()]
    pair = {
        role: k
        for role in ("longitude", "latitude")
        for k, name in reversed(free)
        if is_projected(role, name)
    }
    return pair if len(pair) == 2 else {}


def scale_columns(names: Sequence[str], roles: Mapping[str, int]) -> list[int]:
    """The columns that are named after a scale of magnitude, the preferred one first."""
    taken = {k for role, k in roles.items() if role != "magnitude"}
    ranked = ((scale_of(name), k) for k, name in enumerate(names) if k not in taken)
    return [k for _, k in sorted((rank, k) for rank, k in ranked if rank is not None)]


def essentials(roles: Mapping[str, int]) -> int:
    """How many of the five standard columns there are."""
    has_time = any(role in roles for role in TIME_ROLES[:3])
    return has_time + sum(role in roles for role in ("latitude", "longitude", "depth", "magnitude"))


def _parts_in_order(names: Sequence[str]) -> dict[str, int]:
    """In 'YYYY MM DD HH MM SS' or 'Y M D H M S', only the order tells months from minutes."""
    plain, found = [name_and_unit(name)[0] for name in names] + [""] * 2, dict[str, int]()

    def run(first: int, roles: Sequence[str]) -> bool:
        return all(
            name in (*ALIASES[role], *_IN_ORDER[role])
            for name, role in zip(plain[first:], roles, strict=False)
        )

    for k in range(len(names)):
        if "year" not in found and run(k, TIME_ROLES[2:5]):
            found |= {"year": k, "month": k + 1, "day": k + 2}
        is_hour = plain[k] in ALIASES["hour"] or (
            found.get("day") == k - 1 and plain[k] in ("h", *ALIASES["time"])
        )
        if (
            "hour" not in found
            and is_hour
            and run(k + 1, ["minute"])
            and (plain[k + 1] != "m" or run(k + 2, ["second"]))
        ):
            found |= {"hour": k, "minute": k + 1} | (
                {"second": k + 2} if run(k + 2, ["second"]) else {}
            )
    return found
