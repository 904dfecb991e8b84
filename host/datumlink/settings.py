"""What a stream is converted to. The board and the reference both work from one `Settings`."""

import re
from dataclasses import dataclass
from typing import Any, Literal, Self, get_args

from datumlink.errors import InputError
from datumlink.reference.gauss_kruger import GaussKruger
from datumlink.reference.routes import Route
from datumlink.strict import POSITIONLESS

DtmMode = Literal["epoch", "each", "off"]
EmptySeparation = Literal["keep", "ellipsoidal", "msl"]
ZeroSeparation = Literal["zero", "empty"]
Treatment = Literal["convert", "keep"]

MAX_DECIMALS = 8
MAX_ANTENNA_HEIGHT_M = 100
MAX_ALLOWED = 32
# The revision of docs/stream.md. Boards with firmware 0.1.0 follow revision 1.
STREAM_RULES = 2

_ADDRESS = re.compile(r"UBX(-[0-9A-F]{2}){1,2}|!?[A-Z][A-Z0-9]{2,15}(,[A-Za-z0-9]{1,8})?")
# Stored only since firmware 0.2.0, so each has a default.
_LATER_FIELDS = ("zero_separation", "ubx", "pgrmz", "strict", "allow", "antenna_height_m")


@dataclass(frozen=True)
class Settings:
    """The FIX options, less the geoid. docs/stream.md says what each one does."""

    route: Route
    decimals: int | None = None
    dtm: DtmMode = "epoch"
    empty_separation: EmptySeparation = "keep"
    gauss_kruger: GaussKruger | None = None
    zero_separation: ZeroSeparation = "zero"
    ubx: Treatment = "convert"
    pgrmz: Treatment = "convert"
    strict: bool = False
    allow: tuple[str, ...] = ()
    antenna_height_m: float = 0.0
    rules: int = STREAM_RULES  # not stored: it belongs to the firmware, not to its configuration

    def __post_init__(self) -> None:
        if self.decimals is not None and self.decimals not in range(MAX_DECIMALS + 1):
            raise InputError(f"--decimals is {self.decimals}; give 0 to {MAX_DECIMALS}")
        for option, value, choices in (
            ("--dtm", self.dtm, get_args(DtmMode)),
            ("--empty-separation", self.empty_separation, get_args(EmptySeparation)),
            ("--zero-separation", self.zero_separation, get_args(ZeroSeparation)),
            ("--ubx", self.ubx, get_args(Treatment)),
            ("--pgrmz", self.pgrmz, get_args(Treatment)),
        ):
            if value not in choices:
                raise InputError(f"{option} is {value!r}; give one of {', '.join(choices)}")
        if not abs(self.antenna_height_m) <= MAX_ANTENNA_HEIGHT_M:
            raise InputError(
                f"--antenna-height is {self.antenna_height_m}; "
                f"give metres, {MAX_ANTENNA_HEIGHT_M} at most"
            )
        if self.empty_separation == "msl" and self.route.plane is not None:
            raise InputError(
                "--empty-separation msl keeps the receiver's altitude, which a site's heights "
                "would replace; leave it out, or calibrate with --vertical none"
            )
        self._check_allowed()

    def _check_allowed(self) -> None:
        if self.allow and not self.strict:
            raise InputError("--allow has no meaning without --strict; add it, or leave both out")
        if len(self.allow) > MAX_ALLOWED:
            raise InputError(f"--allow takes {MAX_ALLOWED} addresses at most; give fewer")
        for address in self.allow:
            if not _ADDRESS.fullmatch(address):
                raise InputError(
                    f"--allow {address!r} is not an address; "
                    "give one such as PQTMEPE, PSTI,032, !AIVDM or UBX-02-15"
                )

    @property
    def changes_datum(self) -> bool:
        """Whether incoming DTM sentences stop being true."""
        return self.route.source != self.route.target

    @property
    def adds_dtm(self) -> bool:
        return self.changes_datum and self.dtm != "off" and self.route.target.dtm_code != "W84"

    @property
    def passed_addresses(self) -> tuple[str, ...]:
        """What `strict` lets through unconverted."""
        return (*POSITIONLESS, *self.allow, *(["PGRMZ"] if self.pgrmz == "keep" else []))

    def to_dict(self) -> dict[str, Any]:
        return {
            "route": self.route.to_dict(),
            "decimals": self.decimals,
            "dtm": self.dtm,
            "empty_separation": self.empty_separation,
            "gauss_kruger": self.gauss_kruger.to_dict() if self.gauss_kruger else None,
            **{name: getattr(self, name) for name in _LATER_FIELDS},
            "allow": list(self.allow),
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        zones = stored["gauss_kruger"]
        later = {name: stored[name] for name in _LATER_FIELDS if name in stored}
        later["allow"] = tuple(later.get("allow", ()))
        return cls(
            Route.from_dict(stored["route"]),
            stored["decimals"],
            stored["dtm"],
            stored["empty_separation"],
            GaussKruger(**zones) if zones else None,
            **later,
        )
