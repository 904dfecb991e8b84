"""Run a script against a build, on each runtime that the core must agree on."""

import json
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from datumlink._resources import FIRMWARE_DIR
from datumlink.compiler.build import build_files, write_files
from datumlink.geoid import Tile
from datumlink.settings import Settings
from datumlink.sim import simulated_arch
from hil.pico import EmulatedPico, flash_image

# "source" is the unbuilt firmware on MicroPython, as mip installs it. "32-bit" is bytecode on the
# WebAssembly port, whose small ints have a board's 31 bits. The last two run on the emulated Pico,
# whose flash has room for 1.4 MB of files.
Runtime = Literal["cpython", "source", "bytecode", "viper", "32-bit", "pico-viper", "pico-bytecode"]

ONBOARD = Path(__file__).with_name("onboard")
FASTEST: Runtime = "viper" if simulated_arch() else "bytecode"
_PICO_LIMIT_S = 300


def _code(script: str, folder: str, arguments: dict[str, Any]) -> str:
    arguments = arguments | {"folder": f"{folder}/"}
    head = f"import sys\nsys.path.insert(0, {folder!r})\nARGS = {arguments!r}\n"
    return head + (ONBOARD / f"{script}.py").read_text("utf-8")


@dataclass(frozen=True)
class Build:
    """A folder with the files of `datumlink build`, for one runtime."""

    folder: Path
    runtime: Runtime

    @classmethod
    def make(cls, folder: Path, runtime: Runtime, settings: Settings, tiles: list[Tile]) -> "Build":
        arch = {"viper": simulated_arch(), "pico-viper": "armv6m"}.get(runtime)
        write_files(build_files(settings, tiles, arch, geocentric=True), folder)
        if runtime in ("cpython", "source"):
            shutil.rmtree(folder / "datumcore")
            shutil.copytree(FIRMWARE_DIR / "datumcore", folder / "datumcore")
        return cls(folder, runtime)

    def run(self, script: str, **arguments: Any) -> tuple[str, int]:
        """What `onboard/<script>.py` prints, and the fuel it takes (0 but on 32-bit).

        The script finds `arguments` in `ARGS`, and the build's files under `ARGS["folder"]`.
        """
        if self.runtime.startswith("pico"):
            with self.on_pico(script, **arguments) as (_, printed):
                return printed, 0
        code = _code(script, "/input" if self.runtime == "32-bit" else str(self.folder), arguments)
        command = {
            "cpython": [sys.executable, "-c", code],
            "32-bit": [
                sys.executable,
                str(Path(__file__).with_name("wasm.py")),
                code,
                str(self.folder),
            ],
        }.get(self.runtime, [sys.executable, "-m", "micropython_unix", "-c", code])
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode or "Traceback" in done.stdout + done.stderr:
            raise RuntimeError(f"{script} on {self.runtime}: {done.stdout[-500:]}{done.stderr}")
        return done.stdout, int(done.stderr) if self.runtime == "32-bit" else 0

    @contextmanager
    def on_pico(self, script: str, **arguments: Any) -> Iterator[tuple[EmulatedPico, str]]:
        """The emulated Pico at its REPL after the script has run, and what that printed."""
        paths = (path for path in self.folder.rglob("*") if path.is_file())
        files = {path.relative_to(self.folder).as_posix(): path.read_bytes() for path in paths}
        del files["main.py"]
        with EmulatedPico(flash_image(files)) as pico:
            yield pico, pico.execute(_code(script, "", arguments), _PICO_LIMIT_S)

    def stream(self, *inputs: bytes, chunk_size: int = 256) -> list[tuple[bytes, dict[str, int]]]:
        """The output and counters for each input. On MicroPython, the heap is locked for it."""
        for number, data in enumerate(inputs):
            (self.folder / f"input{number}").write_bytes(data)
        printed, _ = self.run("stream", inputs=len(inputs), chunk_size=chunk_size)
        rows = (line.split(" ", 1) for line in printed.splitlines())
        return [(bytes.fromhex(output), json.loads(counters)) for output, counters in rows]
