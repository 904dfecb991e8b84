"""Progress and running figures on stderr, shown only on a terminal."""

import sys
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn, TimeRemainingColumn

from datumlink._text import counted
from datumlink.verify._record import Record
from datumlink.verify._wording import messages


class Display:
    def __init__(self, live: bool) -> None:
        self._progress = Progress(
            BarColumn(bar_width=20),
            TimeElapsedColumn() if live else TimeRemainingColumn(),
            TextColumn("{task.description}", markup=False),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
            refresh_per_second=5,
            disable=not sys.stderr.isatty(),
        )
        self._task = self._progress.add_task("", total=None)

    def __enter__(self) -> Self:
        self._progress.start()
        return self

    def __exit__(self, *_: object) -> None:
        if not self._progress.disable:  # some versions of rich print an empty line otherwise
            self._progress.stop()

    def tell(self, text: str) -> None:
        print(f"note: {text}", file=sys.stderr, flush=True)

    def stage(self, text: str) -> None:
        self._progress.update(self._task, description=text)

    def figures(self, result: Record, fraction: float | None) -> None:
        worst_mm = max((a.beyond_rounding_mm for a in result.agreement.values()), default=0)
        text = f"{messages(result)}, {counted(result.mismatch_count, 'mismatch')}"
        if result.fixes:
            text += f", {worst_mm:,.2f} mm past rounding"
        total = None if fraction is None else 1
        self._progress.update(self._task, description=text, total=total, completed=fraction)
