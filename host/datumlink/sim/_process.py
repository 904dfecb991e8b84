"""A helper process that cleans up after itself when its owner goes away."""

import json
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from datumlink.errors import BoardError

_PACKAGES = str(Path(__file__).resolve().parents[2])


class BoardProcess:
    """Runs `main` of a module in this package. It speaks JSON lines and ends with its stdin."""

    def __init__(self, module: str, options: dict[str, Any]) -> None:
        self._root: str | None = None
        program = (
            f"import sys; sys.path.append({_PACKAGES!a});"
            f"from datumlink.sim.{module} import main; main()"
        )
        self._process = subprocess.Popen(
            [sys.executable, "-I", "-S", "-c", program, json.dumps(options)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            # It must survive a Ctrl-C to its owner, to clean up. Windows has only the flag.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def ask(self, command: str | None = None) -> dict[str, Any]:
        """Send `command`, if any, and wait for the next answer."""
        assert self._process.stdin and self._process.stdout
        if command:
            with suppress(BrokenPipeError):
                self._process.stdin.write(command.encode() + b"\n")
        line = self._process.stdout.readline()
        answer: dict[str, Any] = json.loads(line) if line else {"error": "its process ended"}
        self._root = answer.get("root", self._root)
        if answer.get("error"):
            raise BoardError(f"the simulated board stopped: {answer['error']}; start it again")
        return answer

    def wait(self) -> None:
        self._process.wait()

    def close(self) -> None:
        assert self._process.stdin and self._process.stdout
        self._process.stdin.close()
        try:
            self._process.wait(5)
        except subprocess.TimeoutExpired:  # a fork of this process holds stdin open
            self._process.terminate()
            self._process.wait()
        self._process.stdout.close()
        if self._root and self._process.returncode:  # it was killed before it could clean up
            shutil.rmtree(self._root, ignore_errors=True)
