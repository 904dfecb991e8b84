import json
from functools import partial

import pytest

from datumlink.cli import main
from datumlink.link.diagnosis import check_stream
from tests.verify.streams import SHORT


@pytest.fixture
def verify(tmp_path, monkeypatch, capsys):
    """Run the command on a path or on bytes; gives its status, its JSON and all that it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("datumlink.verify.job.check_stream", partial(check_stream, duration_s=0.2))

    def run(*options, log=SHORT):
        if isinstance(log, bytes):
            (tmp_path / "log.nmea").write_bytes(log)
            log = "log.nmea"
        result = tmp_path / "result.json"
        result.unlink(missing_ok=True)
        status = main(["verify", str(log), "--json", str(result), *map(str, options)])
        document = json.loads(result.read_text()) if result.exists() else None
        return status, document, "".join(capsys.readouterr())

    return run
