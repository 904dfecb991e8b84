"""Replace the installation on a board so that, cut off at any point, the old or the new one works.

New files are written to a staging folder and checked. One rename then puts a script in place that
moves them over the old ones. That rename is the commit: before it nothing old has changed, and
after it main.py runs the script at every start until it has got to its end and removed itself.
"""

import base64
import hashlib
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress

from datumlink.compiler.config import CONFIG_NAME
from datumlink.errors import BoardError
from datumlink.link.repl import BoardCodeError, Repl
from datumlink.link.stopped import FINISH_MODULE, finish_interrupted_flash

_STAGE = "datumlink.new"
_CORE = "datumcore"
_TILE = re.compile(r"geoid-[0-9a-f]{8}\.dlt")
_CHUNK = 1536
_SLOW_S = 30.0  # for hashing or erasing a large tile
# On littlefs a folder takes two blocks and a rename may need more; the script takes one.
_SPARE_BLOCKS = 9

_HELPERS = """\
import os, sys, hashlib
from binascii import a2b_base64
def _sizes(folder):
 try: names = os.listdir(folder) if folder else os.listdir()
 except OSError: return {}
 found = {}
 for name in names:
  path = folder + '/' + name if folder else name
  info = os.stat(path)
  found[path] = None if info[0] & 0x4000 else info[6]
 return found
def _hash(path):
 digest = hashlib.sha256()
 with open(path, 'rb') as file:
  while True:
   block = file.read(512)
   if not block: return digest.digest()
   digest.update(block)
def _erase(path):
 try: is_folder = os.stat(path)[0] & 0x4000
 except OSError: return
 if not is_folder: return os.remove(path)
 for inner in _sizes(path): _erase(inner)
 os.rmdir(path)
def _sync():
 if hasattr(os, 'sync'): os.sync()
"""

# Every step can be repeated. FAT replaces a file by removing it and then renaming; a cut between
# the two leaves the staged file, so the next run mends it.
_FINISH = """\
import os
def exists(path):
 try: return os.stat(path)
 except OSError: return None
if not exists({core!r}): os.mkdir({core!r})
for name in {moved!r}:
 if exists({stage!r} + '/' + name): os.rename({stage!r} + '/' + name, name)
for name in {obsolete!r}:
 if exists(name): os.remove(name)
for name in ({stage!r} + '/' + {core!r}, {stage!r}):
 try: os.rmdir(name)
 except OSError: pass
os.remove({script!r})
if hasattr(os, 'sync'): os.sync()
"""

# A status reply during a verification is when the bridge needs the most heap.
_TRY_OUT = """\
_bridge = relay.start({config!r})
try:
 _bridge.console.begin()
 _bridge.console.status()
finally:
 _bridge.close()
 del _bridge
 gc.threshold(-1)
"""


class CoreError(BoardError):
    """The board cannot load the core that was built for it, or has no room to run it."""


def clean_up(repl: Repl) -> None:
    """Free the board's heap, and complete or discard whatever an earlier flash left."""
    repl.soft_reset()
    with suppress(BoardCodeError):  # a damaged script must not bar the flash that would mend it
        finish_interrupted_flash(repl)
    repl.run(_HELPERS)
    repl.run(f"_erase('{FINISH_MODULE}.py')\n_erase({_STAGE!r})", _SLOW_S)


class Installation:
    """One attempt to put `files` on a board, after `clean_up`."""

    def __init__(self, repl: Repl, files: Mapping[str, bytes]) -> None:
        self._repl = repl
        self._files = files
        found = repl.value("_sizes('')") | repl.value(f"_sizes({_CORE!r})")
        self._present: dict[str, int] = {
            path: size for path, size in found.items() if size is not None
        }
        self._obsolete = [
            path
            for path in self._present
            if path not in files and (_in_core(path) or _TILE.fullmatch(path))
        ]
        self._new = [path for path in files if not self._is_there(path)]
        if any(map(_in_core, self._new + self._obsolete)):  # the core is tried out as a whole
            self._new = [path for path in files if _in_core(path) or path in self._new]

    @property
    def size_bytes(self) -> int:
        """How much has to be copied."""
        return sum(len(self._files[path]) for path in self._new)

    def make_room(self, remove_old: bool) -> None:
        block, _, _, free_blocks = self._repl.value("os.statvfs(os.getcwd())[:4]")

        def on_flash(sizes: Iterable[int]) -> int:
            return int(sum(-(-size // block) for size in sizes) * block)

        free = free_blocks * block
        needed = on_flash(len(self._files[path]) for path in self._new) + _SPARE_BLOCKS * block
        if needed <= free:
            return
        old = [p for p in self._new if p in self._present and p != "main.py"] + self._obsolete
        would_fit = needed <= free + on_flash(self._present[path] for path in old)
        if not (would_fit and remove_old):
            cure = "give --remove-old" if would_fit else "delete files from the board"
            raise BoardError(
                f"the flash on {self._repl.port} is full: {-(-needed // 1000)} kB are needed and "
                f"{free // 1000} kB are free; {cure}, or use a smaller --tile or --bytecode"
            )
        for path in sorted(old, key=lambda path: path != CONFIG_NAME):
            self._repl.run(f"os.remove({path!r})", _SLOW_S)

    def stage(self, advance: Callable[[int], None]) -> None:
        """Copy and check the new files. Tiles go last, since the core may have to be rebuilt."""
        self._repl.run(f"os.mkdir({_STAGE!r})")
        if any(map(_in_core, self._new)):
            self._repl.run(f"os.mkdir('{_STAGE}/{_CORE}')\nsys.path.insert(0, {_STAGE!r})")
        tiles = [path for path in self._new if _TILE.fullmatch(path)]
        for path in self._new:
            if path not in tiles:
                self._copy(path, self._files[path], advance)
        self._try_out()
        for path in tiles:
            self._copy(path, self._files[path], advance)

    def commit(self) -> None:
        script = _FINISH.format(
            # Once main.py is ours it finishes the rest, so only its backup goes before it.
            moved=sorted(self._new, key=lambda p: (not p.startswith("main."), p == "main.py")),
            obsolete=self._obsolete,
            core=_CORE,
            stage=_STAGE,
            script=f"{FINISH_MODULE}.py",
        )
        self._copy("finish.py", script.encode(), lambda _: None)
        self._repl.run(
            f"_sync()\nos.rename('{_STAGE}/finish.py', '{FINISH_MODULE}.py')\n_sync()", _SLOW_S
        )
        finish_interrupted_flash(self._repl)

    def _is_there(self, path: str) -> bool:
        data = self._files[path]
        return self._present.get(path) == len(data) and self._holds(path, data)

    def _holds(self, path: str, data: bytes) -> bool:
        return bool(self._repl.value(f"_hash({path!r})", _SLOW_S) == hashlib.sha256(data).digest())

    def _copy(self, name: str, data: bytes, advance: Callable[[int], None]) -> None:
        path, port = f"{_STAGE}/{name}", self._repl.port
        try:
            self._repl.run(f"_file = open({path!r}, 'wb')")
            for start in range(0, len(data), _CHUNK):
                chunk = data[start : start + _CHUNK]
                # Half the bytes on the wire that mpremote's own copy sends for packed data.
                self._repl.run(f"_file.write(a2b_base64({base64.b64encode(chunk)!r}))")
                advance(len(chunk))
            self._repl.run("_file.close()")
        except BoardCodeError as error:
            if re.search(r"ENOSPC|\b28\b", error.reason):
                raise BoardError(
                    f"the flash on {port} is full; delete files from it, or use a smaller --tile"
                ) from None
            raise
        if not self._holds(path, data):
            raise BoardError(
                f"{name} arrived damaged on {port}, so nothing was replaced; "
                "check the cable and the board's free space, and try again"
            )

    def _try_out(self) -> None:
        """Set up the bridge as main.py does, while the old installation can still be kept."""
        port = self._repl.port
        config = f"{_STAGE}/{CONFIG_NAME}" if CONFIG_NAME in self._new else CONFIG_NAME
        imported = False
        try:
            self._repl.run(f"import gc\ngc.threshold(4096)\nfrom {_CORE} import relay", _SLOW_S)
            imported = True
            self._repl.run(_TRY_OUT.format(config=config), _SLOW_S)
        except BoardCodeError as error:
            if error.reason.startswith("MemoryError"):
                raise CoreError(
                    f"the board on {port} has too little free heap for the bridge, so nothing was "
                    "replaced; free what boot.py takes, or use a board with more RAM"
                ) from None
            if imported and error.reason.startswith("ValueError"):
                raise BoardError(
                    f"the board on {port} refuses the wiring ({error.reason}); "
                    "choose UARTs and pins that it has"
                ) from None
            raise CoreError(
                f"the board on {port} cannot load the core ({error.reason}); "
                "install a current MicroPython on it"
            ) from None


def _in_core(path: str) -> bool:
    return path.startswith(f"{_CORE}/")
