"""Release 0.1.0, taken from git's history and run as its users run it."""

import io
import os
import subprocess
import sys
import tarfile

import pytest

from tests.support import ROOT

COMMIT = "36ed71d"


def unpack(folder):
    command = ["git", "-C", ROOT, "archive", COMMIT, "host", "firmware", "data"]
    try:
        archive = subprocess.run(command, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"release 0.1.0 (commit {COMMIT}) is not in this copy's git history")
    with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        for member in tar:
            if member.isfile():
                (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
                (folder / member.name).write_bytes(tar.extractfile(member).read())
    return folder


def run_python(folder, *args):
    """The output of Python with the release in `folder` as its datumlink."""
    result = subprocess.run(
        [sys.executable, *map(str, args)],
        env=os.environ | {"PYTHONPATH": str(folder / "host")},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout
