"""A bar on stderr for work on a file, shown only on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(is_wanted: bool = True) -> Iterator[Callable[[float | None], None]]:
    """Gives a function to call with the fraction done, or None if that is not known."""
    if not (is_wanted and sys.stderr.isatty()):
        yield lambda fraction: None
        return
    from rich.console import Console  # slow to import
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeRemainingColumn

    columns = BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    console = Console(stderr=True, soft_wrap=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as progress:
        task = progress.add_task("", total=None)
        yield lambda fraction: progress.update(
            task, total=None if fraction is None else 1, completed=fraction
        )
