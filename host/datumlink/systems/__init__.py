"""From what a user holds (a pasted system, a plate, a site) to a route and its grids.

Nothing here is public: the commands and the package's own functions are the way in.
"""

from datumlink.systems._dates import parse_epoch
from datumlink.systems._definitions import read_system
from datumlink.systems._describe import describe
from datumlink.systems._heights import site_tiles
from datumlink.systems._resolve import Conversion, resolve
from datumlink.systems._stored import amend, contradictions
from datumlink.systems._system import System
from datumlink.systems._watch import Watcher

__all__ = [
    "Conversion",
    "System",
    "Watcher",
    "amend",
    "contradictions",
    "describe",
    "parse_epoch",
    "read_system",
    "resolve",
    "site_tiles",
]
