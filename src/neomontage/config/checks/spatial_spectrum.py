"""Checks of the settings for spatial_spectrum."""

from neomontage.config.settings import Settings


def check(settings: Settings) -> None:
    pass
