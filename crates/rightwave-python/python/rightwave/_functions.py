"""The functions of the package."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import rightwave._native as native

from ._decoding import decode
from ._options import InspectOptions, Options, Paths, StrPath
from ._reports import Conversion, FileReport, Progress, Report, read_file_report, read_report
from .inspection import Dependency, Inspection

if TYPE_CHECKING:
    from typing_extensions import Unpack


def convert(input: StrPath, output: StrPath, **options: Unpack[Options]) -> FileReport:
    """Convert one object or scene into the file `output`, and any files that go beside it.

    Raises:
        ConversionError: The file cannot be converted or written.
        OptionError: The options make no sense.
    """
    return read_file_report(native.convert(input, output, options))


def convert_batch(
    inputs: Paths,
    output: StrPath | None = None,
    *,
    progress: Callable[[Progress], object] | None = None,
    listed: Paths = (),
    clips: bool = False,
    archives: bool = False,
    incremental: bool = False,
    gallery: bool = False,
    jobs: int | None = None,
    report: StrPath | None = None,
    depfile: StrPath | None = None,
    **options: Unpack[Options],
) -> Report:
    """Convert files, folders and archives. One that fails shows in the report, and the rest go on.

    Args:
        inputs: One path, or several.
        output: A folder, which mirrors the inputs' tree. By default each output goes beside its
            input.
        progress: Called on the calling thread as each file is finished. If it raises an exception,
            the batch stops.
        listed: Further files, whose outputs' names do not depend on the rest of the batch.
        clips: Whether to join the scenes into the one file `output`, with a clip for each.
        archives: Whether to open the archives that are met in folders.
        incremental: Whether to skip the files for which nothing has changed.
        gallery: Whether to write thumbnails and an index.html into the output folder.
        jobs: The number of threads; by default one for each core.
        report: Where to write the report as JSON.
        depfile: Where to write dependency rules for Make or Ninja.
        options: How to convert each file.

    Raises:
        OptionError: The options make no sense.
        WriteError: The report, the depfile or the gallery cannot be written.
    """

    def announce(step: native.RawProgress) -> None:
        if progress is not None:
            progress(Progress(read_file_report(step["file"]), step["done"], step["total"]))

    keywords = {
        "inputs": inputs,
        "output": output,
        "listed": listed,
        "clips": clips,
        "archives": archives,
        "incremental": incremental,
        "gallery": gallery,
        "jobs": jobs,
        "report": report,
        "depfile": depfile,
        **options,
    }
    return read_report(native.convert_batch(keywords, announce))


def convert_in_memory(
    files: Mapping[str, bytes | bytearray | memoryview], input: str, **options: Unpack[Options]
) -> Conversion:
    """Convert one object or scene without touching the disk.

    Args:
        files: The contents of the input and of what it needs, by path. They are searched as if they
            lay in a folder.
        input: The path of the file to convert.
        options: How to convert it.

    Raises:
        ConversionError: The file cannot be converted.
        OptionError: The options make no sense.
    """
    report, outputs = native.convert_in_memory(_as_bytes(files), input, options)
    by_name = {output["path"].as_posix(): output["contents"] for output in outputs}
    return Conversion(read_file_report(report), by_name)


def inspect(input: StrPath, **options: Unpack[InspectOptions]) -> Inspection:
    """Read an object, a scene or an archive, and look for the files that it needs.

    Raises:
        ConversionError: The file cannot be read.
        OptionError: The options make no sense.
    """
    return _read_inspection(native.inspect(None, input, options))


def inspect_in_memory(
    files: Mapping[str, bytes | bytearray | memoryview],
    input: str,
    **options: Unpack[InspectOptions],
) -> Inspection:
    """Do as `inspect` does, for one of `files`, which are as for `convert_in_memory`."""
    return _read_inspection(native.inspect(_as_bytes(files), input, options))


def _as_bytes(files: Mapping[str, bytes | bytearray | memoryview]) -> dict[str, bytes]:
    return {
        path: data if isinstance(data, bytes) else memoryview(data).tobytes()
        for path, data in files.items()
    }


def _read_inspection(raw: native.RawInspection) -> Inspection:
    values = json.loads(raw["json"])
    dependencies = tuple(
        decode(Dependency, dependency, path=path)
        for dependency, path in zip(values["dependencies"], raw["found_at"], strict=True)
    )
    return decode(
        Inspection,
        values,
        input=raw["input"],
        dependencies=dependencies,
        _json=raw["json"],
        _text=raw["text"],
    )
