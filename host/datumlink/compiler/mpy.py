"""Compile `datumcore` with mpy-cross, as viper or as portable bytecode."""

import subprocess
import tempfile
from functools import cache
from pathlib import Path

from datumlink._resources import FIRMWARE_DIR
from datumlink.compiler._cache import cached
from datumlink.compiler._lowering import lower
from datumlink.compiler._merging import HEADS, homes
from datumlink.compiler._thumb import tighten
from datumlink.errors import InputError

__all__: list[str] = []

# In the order of their numbers, from 1, in `sys.implementation._mpy`.
# The next one, rv64imc, has no emitter in mpy-cross.
VIPER_ARCHITECTURES = (
    "x86",
    "x64",
    "armv6",
    "armv6m",
    "armv7m",
    "armv7em",
    "armv7emsp",
    "armv7emdp",
    "xtensa",
    "xtensawin",
    "rv32imc",
)
MPY_VERSION = (6, 3)  # bytecode needs only the first number to match; native code needs both

_PACKAGE = FIRMWARE_DIR / "datumcore"


def decode_mpy(mpy: int) -> tuple[str | None, tuple[int, int]]:
    """From `sys.implementation._mpy`: the architecture, if it can have viper; the version."""
    version = mpy & 0xFF, mpy >> 8 & 3
    arch = dict(enumerate(VIPER_ARCHITECTURES, 1)).get(mpy >> 10 & 15)
    return arch if version == MPY_VERSION else None, version


def module_names() -> list[str]:
    """The modules of a built `datumcore`."""
    return list(dict.fromkeys(home.stem for home in homes(_PACKAGE).values()))


@cache
def compile_module(name: str, arch: str | None) -> bytes:
    """The `.mpy` file of `datumcore.<name>`."""
    if arch is not None and arch not in VIPER_ARCHITECTURES:
        raise InputError(
            f"no viper for --arch {arch!r}; give one of {', '.join(VIPER_ARCHITECTURES)}"
        )
    try:
        import mpy_cross
    except ImportError:
        raise InputError(
            "mpy-cross is not installed, as on Windows on ARM; build and flash from an x64 Python"
        ) from None
    mpy_cross.fix_perms()
    program = Path(mpy_cross.mpy_cross)
    inputs = [program, *sorted(_PACKAGE.glob("*.py")), *sorted(Path(__file__).parent.rglob("*.py"))]
    return cached(f"{name}-{arch or 'bytecode'}", inputs, lambda: _compile(program, name, arch))


def _compile(program: Path, name: str, arch: str | None) -> bytes:
    text = lower(_PACKAGE / f"{name}.py", arch)
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "module.py")
        source.write_text(text, "utf-8")
        # -O3 drops line numbers, which would be those of the lowered text.
        options = ["-O3", "-s", name, *([f"-march={arch}"] if arch else [])]
        result = subprocess.run([program, *options, str(source)], capture_output=True, text=True)
        if result.returncode:
            reason = " ".join(result.stderr.split())
            raise InputError(f"mpy-cross cannot compile {name} ({reason}); try without --arch")
        mpy = source.with_suffix(".mpy").read_bytes()
    return tighten(mpy, name in HEADS) if arch == "armv6m" else mpy
