"""Putting the ground's own motion ahead of a route."""

from dataclasses import replace

from datumlink.errors import InputError
from datumlink.reference.datums import FIXED_EPOCHS
from datumlink.reference.plates import Motion
from datumlink.reference.routes import Route, Step

# The frames in which a fix is where the mark is today.
_CURRENT = ("wgs84", "itrf", "pz90.11")


def own_epoch(route: Route) -> float:
    """The epoch to which plate motion carries a fix on this route."""
    source, target = route.source, route.target
    if not source.name.startswith(_CURRENT):
        raise InputError(
            f"coordinates on {source.title} stay with the ground, so there is no plate motion to "
            "take out; leave out --plate and the velocity"
        )
    if route.site:
        if route.site.epoch is None:
            raise InputError(
                f"site {route.site.name} has no epoch to move to; calibrate it again with --epoch, "
                "the day on which its points were observed"
            )
        return route.site.epoch
    if target.name == "etrs89":
        raise InputError(
            "ETRS89 has no epoch to move to, and its route follows the Eurasian plate already; "
            "give --epoch alone"
        )
    if target.name not in FIXED_EPOCHS:
        raise InputError(
            f"{target.title} has no epoch to move to; leave out --plate and the velocity, or "
            f"give a --site or one of {', '.join(FIXED_EPOCHS)}"
        )
    return FIXED_EPOCHS[target.name]


def moving(route: Route, motion: Motion) -> Route:
    """`route`, which has no motion, with its sets evaluated at the epoch that `motion` reaches."""
    route = route.at_epoch(motion.to_epoch)
    first = f"; first {motion.description}" if motion.epoch != motion.to_epoch else ""
    return replace(
        route,
        description=route.description + first,
        steps=(Step(motion.helmert()), *route.steps),
        epsg=None,
        epoch=motion.epoch,
        motion=motion,
    )


def still(route: Route) -> Route:
    """A site's route as it was calibrated, before `moving`."""
    if route.motion is None:
        return route
    return replace(
        route,
        description=route.description.removesuffix(f"; first {route.motion.description}"),
        steps=route.steps[1:],
        epoch=route.motion.to_epoch,
        motion=None,
    )
