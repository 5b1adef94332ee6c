"""The exceptions. The native module raises them by these names."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ._reports import FileReport, read_file_report

if TYPE_CHECKING:
    from ._native import RawFileReport


class Error(Exception):
    """The base of Rightwave's exceptions."""


class OptionError(Error, ValueError):
    """An option has a value that makes no sense, or that does not go with another."""


class WriteError(Error, OSError):
    """A batch's report, depfile or gallery could not be written."""


class ConversionError(Error):
    """The one file in hand failed, and nothing was written for it."""

    report: FileReport
    """What became of the file. The first of its diagnostics says why it failed."""

    def __init__(self, message: str, report: FileReport) -> None:
        # Pickle rebuilds an exception from its `args`, as when it leaves a worker process.
        super().__init__(message, report)
        self.report = report

    def __str__(self) -> str:
        return str(self.args[0])

    @property
    def code(self) -> str:
        """The code of the diagnostic that says why, such as "input-unreadable"."""
        return self.report.diagnostics[0].code


def conversion_error(message: str, report: RawFileReport) -> ConversionError:
    """Wrap the native module's report of a file that failed."""
    return ConversionError(message, read_file_report(report))
