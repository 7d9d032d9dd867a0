"""What the terminal shows while the jobs run."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from tqdm import tqdm

from neomontage.console.progress import Progress, Status

_PIPED_STEPS = 8
_REFRESH_SECONDS = 0.5


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    if seconds < 300:  # In whole minutes, a short run's time left would seem to stand still.
        return "{} min {} s".format(*divmod(round(seconds), 60)).removesuffix(" 0 s")
    minutes = round(seconds / 60)
    return f"{minutes} min" if minutes < 90 else f"{minutes // 60} h {minutes % 60} min"


def _words(status: Status) -> str:
    left = status.seconds_left
    estimate = "" if left is None else f", about {duration(max(round(left, -1), 10))} left"
    return f"{status.done}/{status.total} jobs{estimate}  {status.stage}".strip()


@contextmanager
def _repeating(step: Callable[[], object]) -> Iterator[None]:
    over = threading.Event()

    def repeat() -> None:
        with suppress(OSError):  # A reader that has gone is no reason to stop the run.
            while not over.wait(_REFRESH_SECONDS):
                step()
            step()

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()


@contextmanager
def showing(progress: Progress, terminal: TextIO) -> Iterator[None]:
    """A bar that is redrawn in place; in a pipe, a line for each eighth of the work."""
    live, share, steps = terminal.isatty(), 0.0, -1
    form = "{percentage:3.0f}% |{bar:16}| {desc}"

    def draw() -> None:
        nonlocal share, steps
        status = progress.status()
        if not status.stage:
            return
        share = max(share, min(status.share, 0.99))  # A new estimate does not turn it back.
        if live:
            bar.n = share
            bar.set_description_str(_words(status))
        elif int(share * _PIPED_STEPS) > steps:
            steps = int(share * _PIPED_STEPS)
            line = tqdm.format_meter(share, 1, 0, None, _words(status), True, bar_format=form)
            print(line, file=terminal)

    with (
        tqdm(
            desc="looking for what to do",
            total=1,
            bar_format=form,
            file=terminal,
            dynamic_ncols=True,
            leave=False,
            disable=not live,
        ) as bar,
        _repeating(draw),
    ):
        yield


@contextmanager
def following(log: Path, terminal: TextIO) -> Iterator[None]:
    """Copy the log as it grows."""
    with (
        log.open(encoding="utf-8", errors="replace") as file,
        _repeating(lambda: terminal.write(file.read())),
    ):
        yield
