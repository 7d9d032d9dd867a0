"""Values that follow from the settings."""

from neomontage.config.settings import Settings


def skull_label(conductivity: float) -> str:
    """A skull conductivity as it stands in file names."""
    return f"{conductivity:.10g}"


def conductivities_of(settings: Settings, head: str, skull: float | str) -> list[float]:
    """Intracranial, skull and scalp conductivity of a head, in S/m."""
    own = settings["bem"] | settings["heads"][head]
    return [own["intracranial_conductivity"], float(skull), own["scalp_conductivity"]]
