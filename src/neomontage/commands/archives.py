"""The options that `assess` and `couplings` share."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from neomontage.archive.call import Call, user_call
from neomontage.archive.entries import Archive, open_archive
from neomontage.archive.left_out import left_out
from neomontage.archive.settings import options_of


@contextmanager
def call_on(
    paths: Sequence[Path],
    bad: Sequence[Sequence[str]] = (),
    config: str | None = None,
    cores: str = "all",
    **words: Any,
) -> Iterator[tuple[Call, Archive]]:
    """`words` are the further arguments of `options_of`."""
    options = options_of(list(chain(*bad)), **words)
    configs = [*filter(os.path.exists, ["config/config.yaml"]), config]
    with user_call(configs, options, cores, partial(print, flush=True)) as call:
        yield call, open_archive(list(paths), call.settings, options, left_out())
