"""Converts LightWave 3D objects and scenes to glTF and OBJ, and names every loss.

    report = rightwave.convert("dock.lws", "dock.glb", scale=0.01)
    for diagnostic in report.diagnostics:
        print(diagnostic)

Every function releases the GIL while it works, and Ctrl-C stops it.
"""

from . import _native, inspection
from ._errors import ConversionError, Error, OptionError, WriteError
from ._functions import convert, convert_batch, convert_in_memory, inspect, inspect_in_memory
from ._options import InspectOptions, Options
from ._reports import Conversion, Diagnostic, FileReport, Progress, Report, Skipped, Statistics
from .inspection import Inspection

__version__: str = _native.VERSION

__all__ = [
    "Conversion",
    "ConversionError",
    "Diagnostic",
    "Error",
    "FileReport",
    "InspectOptions",
    "Inspection",
    "OptionError",
    "Options",
    "Progress",
    "Report",
    "Skipped",
    "Statistics",
    "WriteError",
    "convert",
    "convert_batch",
    "convert_in_memory",
    "inspect",
    "inspect_in_memory",
    "inspection",
]
