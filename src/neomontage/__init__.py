"""How many EEG electrodes a newborn needs, where, and with which montage.

The public interface is the workflow: its commands, configuration keys and output files.
The modules of this package are internal to it.
"""

from importlib.metadata import version

__version__ = version("neomontage")
__all__ = ["__version__"]
