"""Checks of the settings for electrodes."""

from neomontage.config.settings import Settings


def check(settings: Settings) -> None:
    pass
