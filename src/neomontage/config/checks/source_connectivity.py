"""Checks of the settings for source_connectivity."""

from neomontage.config.settings import Settings


def check(settings: Settings) -> None:
    pass
