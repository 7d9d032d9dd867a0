"""Checks of the settings for heads."""

from neomontage.config.settings import Settings


def check(settings: Settings) -> None:
    pass
