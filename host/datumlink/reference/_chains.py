"""Which parameter sets lead from one datum to another, and in which direction each is used."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from datumlink.errors import InputError
from datumlink.reference.datums import PLATE_FIXED
from datumlink.reference.helmert import Helmert
from datumlink.reference.parameter_sets import PARAMETER_SETS, ParameterSet, get_parameter_set

_MAX_SETS = 8

# Opposite these, the standards mean G1150 by WGS 84.
_CLASSIC = ("sk42", "sk95", "pz90", "pz90.02")
_TO_HUB = {
    "pz90.11": "",
    "sk42": "P1",
    "sk95": "P2",
    "pz90": "P3",
    "wgs84-g1150": "P4",
    "pz90.02": "P5",
    "gsk2011": "7705",
    "wgs84": "7960",
    "itrf2008": "P6",
    "itrf2000": "6300 P6",
    "itrf2014": "7790 P6",
    "itrf2020": "9992 P6",
    "wgs84-g1674": "7669 P6",
    "wgs84-g1762": "7666 P6",
    "wgs84-g2139": "9757 7790 P6",
    "wgs84-g2296": "10608 9992 P6",
    "etrs89": "10586 9992 P6",
    "nad83-2011": "10334 9992 P6",
}
# Chains whose parameters add up to an EPSG operation, which then states their accuracy.
_SUMS = {
    frozenset(names): get_parameter_set(code)
    for code, *names in (
        ("5044", "P1", "P4"),
        ("5044", "A1", "V"),
        ("5043", "P2", "P4"),
        ("5043", "A2", "V"),
        ("7961", "P5", "P4"),
        ("15844", "P1", "P3"),
        ("1257", "P2", "P3"),
        ("7702", "P5", "P3"),
        ("1267", "B1", "EPSG:1244"),
        ("1281", "B2", "EPSG:1244"),
        ("15865", "B1", "EPSG:15843"),
    )
}
# Chains that the standards or common practice use, beside the default and the single sets.
_CUSTOMARY = (
    *("A1+V", "A2+V", "B1+G", "B2+G", "D+V", "7705+P4"),
    *("P1+7960", "P2+7960", "P3+7960", "P5+7960", "P4+7668", "7960+9992", "7960+9756+10607"),
    *("10608+10587", "10608+10573"),
)


class Leg(NamedTuple):
    """A set, used as published or backwards."""

    parameters: ParameterSet
    inverse: bool

    @property
    def start(self) -> str:
        return self.parameters.target if self.inverse else self.parameters.source

    @property
    def end(self) -> str:
        return self.parameters.source if self.inverse else self.parameters.target


Chain = tuple[Leg, ...]

_LEGS = [Leg(each, inverse) for each in PARAMETER_SETS for inverse in (False, True)]
# EPSG's null operations: each declares a realisation of WGS 84 equal to an ITRF.
_TIES = {
    (leg.start, leg.end): leg
    for leg in _LEGS
    if leg.parameters.helmert == Helmert() and leg.parameters.target.startswith("itrf")
}


def _is_global(name: str) -> bool:
    return name.startswith(("wgs84", "itrf"))


def _is_alike(one: str, other: str) -> bool:
    """Whether two frames are the same, or are plain WGS 84 and one of its realisations."""
    short, long = sorted((one, other), key=len)
    return one == other or (short == "wgs84" and long.startswith("wgs84-"))


def _joint(here: str, there: str, asked_for: str | None) -> tuple[int, Chain] | None:
    """How loosely two frames meet (0 is exactly) and the tie it takes, or None if they do not.

    A user who asks for plain `wgs84` accepts any realisation of it, or an ITRF tied to one.
    """
    if here == there:
        return 0, ()
    if _is_alike(here, there):
        return 1, ()
    if asked_for == "wgs84" and _is_global(here) and _is_global(there):
        return 2, ()
    if tie := _TIES.get((here, there)):
        return 3, (tie,)
    return None


def _walks(
    here: str, sets: Sequence[ParameterSet], target: str, first: bool = True
) -> Iterator[tuple[int, Chain]]:
    """Each way to use `sets` in order from `here` to `target`, with its looseness."""
    if not sets:
        if joint := _joint(here, target, target):
            yield joint
        return
    for leg in (Leg(sets[0], False), Leg(sets[0], True)):
        if joint := _joint(here, leg.start, here if first else None):
            for looseness, rest in _walks(leg.end, sets[1:], target, first=False):
                yield joint[0] + looseness, (*joint[1], leg, *rest)


def _fit(source: str, target: str, sets: Sequence[ParameterSet]) -> Chain | None:
    """The tightest way through `sets`, which may be listed from either end.

    None if there is no way, or if two fit equally well, since they would shift opposite ways.
    """
    walks = {*_walks(source, sets, target), *_walks(source, sets[::-1], target)}
    ranked = sorted((walk for walk in walks if not _loops(walk[1])), key=lambda walk: walk[0])
    if not ranked or source == target or (len(ranked) > 1 and ranked[0][0] == ranked[1][0]):
        return None
    return ranked[0][1]


def _loops(chain: Chain) -> bool:
    frames = [chain[0].start, *(leg.end for leg in chain)]
    return len(set(frames)) < len(frames)


def _sets(name: str) -> list[ParameterSet]:
    parts = name.split("+")
    if len(parts) > _MAX_SETS:
        raise InputError(f"a route has at most {_MAX_SETS} sets")
    sets = [get_parameter_set(part) for part in parts]
    if len(set(sets)) < len(sets):
        raise InputError(f"route {'+'.join(each.name for each in sets)} uses a set twice")
    return sets


def named_chain(source: str, target: str, name: str) -> Chain:
    """The chain that `name` spells, such as `B1+G`. A refusal lists those that would serve."""
    try:
        sets = _sets(name)
        if chain := _fit(source, target, sets):
            return chain
        cause = f"route {'+'.join(each.name for each in sets)} does not join {source} and {target}"
    except InputError as error:
        cause = str(error)
    if source == target:
        raise InputError(f"{cause}; from {source} to itself no route is needed")
    names = ", ".join(chain_name(chain) for chain in known_chains(source, target))
    raise InputError(f"{cause}; from {source} to {target} use one of {names}")


def default_chain(source: str, target: str) -> Chain:
    """Through PZ-90.11, less any stretch that would only be walked there and back."""
    if source == target:
        return ()
    if all(_is_global(name) or name in PLATE_FIXED for name in (source, target)):
        for leg in _LEGS:
            if (leg.start, leg.end) == (source, target):
                return (leg,)
    up, down = _way_to_hub(source, target), _way_to_hub(target, source)
    while up and down and up[-1].epsg is not None and up[-1].epsg == down[-1].epsg:
        del up[-1], down[-1]
    # Nothing is left between today's WGS 84 and ITRF2008, which EPSG:7666 declares equal.
    chain = _fit(source, target, [*up, *reversed(down)] or [get_parameter_set("7666")])
    assert chain is not None
    return chain


def _way_to_hub(name: str, opposite: str) -> list[ParameterSet]:
    if name == "wgs84" and opposite in _CLASSIC:
        name = "wgs84-g1150"
    elif name == "wgs84" and opposite in PLATE_FIXED:
        name = "wgs84-g2296"
    return [get_parameter_set(each) for each in _TO_HUB[name].split()]


def known_chains(source: str, target: str) -> list[Chain]:
    """The default, then every single set that joins the two, then the customary chains."""
    singles = [
        (leg,)
        for leg in _LEGS
        if source != target and _is_alike(source, leg.start) and _is_alike(leg.end, target)
    ]
    customary = filter(None, (_fit(source, target, _sets(name)) for name in _CUSTOMARY))
    return list(dict.fromkeys([default_chain(source, target), *singles, *customary]))


def chain_name(chain: Chain) -> str:
    return "+".join(leg.parameters.name for leg in chain) or "identity"


def equal_set(chain: Chain) -> ParameterSet | None:
    """The one published set that the whole chain amounts to, if there is one."""
    if len(chain) == 1:
        return chain[0].parameters
    return _SUMS.get(frozenset(leg.parameters.name for leg in chain))


def chain_accuracy_m(chain: Chain) -> float | None:
    """The published figure, or else the root sum of squares to two digits; None if unstated."""
    if whole := equal_set(chain):
        return whole.accuracy_m
    stated = [leg.parameters.accuracy_m for leg in chain if leg.parameters.accuracy_m is not None]
    return float(f"{math.hypot(*stated):.2g}") if len(stated) == len(chain) else None
