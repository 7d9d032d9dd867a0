"""Checks of the settings for multielectrode."""

from neomontage.config.settings import Settings


def check(settings: Settings) -> None:
    pass
