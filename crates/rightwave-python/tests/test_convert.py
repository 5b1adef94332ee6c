import dataclasses
import json
import os
import pickle
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import rightwave


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def outputs(folder):
    return {name: data for name, data in contents(folder).items() if ".rightwave" not in name}


def test_a_report_holds_what_the_commands_does(command, lighthouse, tmp_path):
    output = tmp_path / "lighthouse.glb"
    [expected] = json.loads(command("convert", lighthouse, "-o", output, "--report=-"))["files"]

    report = rightwave.convert(str(lighthouse), output)

    assert json.loads(json.dumps(dataclasses.asdict(report), default=str)) == expected
    assert report.outputs == (output,)
    assert report.statistics.cameras > 0
    assert str(report.diagnostics[0]).startswith(f"{report.diagnostics[0].severity}[")


def test_a_batch_writes_what_the_command_writes(command, samples, tmp_path):
    command("convert", samples, "-o", tmp_path / "command", "--gallery")

    report = rightwave.convert_batch(samples, tmp_path / "python", gallery=True, jobs=2)

    assert len(report.files) > 10
    assert report.failed == ()
    assert outputs(tmp_path / "python") == outputs(tmp_path / "command")


def test_a_batch_goes_on_after_a_failure_and_reports_its_progress(letter, tmp_path):
    broken = tmp_path / "broken.lwo"
    broken.write_bytes(b"not an object")
    steps = []

    report = rightwave.convert_batch(
        (path for path in [letter, broken]),
        tmp_path / "out",
        progress=steps.append,
        report=tmp_path / "report.json",
        depfile=tmp_path / "rules.d",
    )

    assert [file.input for file in report.failed] == [broken]
    assert sorted((step.done, step.total) for step in steps) == [(1, 2), (2, 2)]
    assert {step.file for step in steps} == set(report.files)
    assert (tmp_path / "report.json").read_text() == report.to_json()
    assert "letter-lwo2.glb" in (tmp_path / "rules.d").read_text()


def test_an_incremental_batch_skips_what_is_current(letter, tmp_path):
    runs = [rightwave.convert_batch([], tmp_path, listed=letter, incremental=True) for _ in "12"]
    assert [run.files[0].status for run in runs] == ["converted", "up_to_date"]


def test_archives_in_a_folder_are_opened_on_request(letter, tmp_path):
    (tmp_path / "in").mkdir()
    with zipfile.ZipFile(tmp_path / "in/old.zip", "w") as archive:
        archive.write(letter, "letter.lwo")

    closed = rightwave.convert_batch(tmp_path / "in", tmp_path / "out")
    opened = rightwave.convert_batch(tmp_path / "in", tmp_path / "out", archives=True)

    assert [file.path for file in closed.skipped] == [tmp_path / "in/old.zip"]
    assert [file.status for file in opened.files] == ["converted"]
    [entry] = rightwave.inspect(tmp_path / "in/old.zip").entries
    assert (entry.path, entry.kind) == (Path("letter.lwo"), "object")


@pytest.mark.parametrize("format", ["glb", "gltf", "obj"])
def test_memory_gives_the_bytes_of_the_disk(command, lighthouse, tmp_path, format):
    command("convert", lighthouse, "-o", tmp_path / f"lighthouse.{format}")
    files = {name: bytearray(data) for name, data in contents(lighthouse.parents[1]).items()}

    conversion = rightwave.convert_in_memory(files, "Scenes/lighthouse.lws", format=format)

    assert conversion.files == contents(tmp_path)
    assert conversion.data == (tmp_path / f"lighthouse.{format}").read_bytes()


def test_an_inspection_has_every_field_of_the_commands(command, lighthouse, samples):
    def assert_holds(record, expected):
        if dataclasses.is_dataclass(record):
            for name in expected.keys() - {"schema"}:
                assert_holds(getattr(record, name), expected[name])
        elif isinstance(record, tuple):
            for pair in zip(record, expected, strict=True):
                assert_holds(*pair)
        else:
            assert (str(record) if isinstance(record, Path) else record) == expected

    for path in [lighthouse, *samples.rglob("*.lwo")]:
        inspection = rightwave.inspect(path, frame=7)
        assert_holds(inspection, json.loads(command("inspect", path, "--frame=7", "--json")))
        assert str(inspection) == command("inspect", path, "--frame=7")


def test_an_inspection_in_memory_names_the_missing_files(lighthouse):
    inspection = rightwave.inspect_in_memory({"a.lws": lighthouse.read_bytes()}, "a.lws")
    assert {(file.kind, file.path) for file in inspection.dependencies} >= {("object", None)}


def test_a_failure_is_an_exception_that_survives_pickling(tmp_path):
    with pytest.raises(rightwave.ConversionError, match=r"absent\.lwo") as caught:
        rightwave.convert(tmp_path / "absent.lwo", tmp_path / "absent.glb")

    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.code, copy.report.status) == ("input-unreadable", "failed")
    assert str(copy) == str(caught.value)
    assert contents(tmp_path) == {}


def test_a_report_never_overwrites_an_input(letter, tmp_path):
    source = shutil.copy(letter, tmp_path)
    with pytest.raises(rightwave.WriteError):
        rightwave.convert_batch(source, report=source)
    assert Path(source).read_bytes() == letter.read_bytes()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have only Unicode names")
def test_a_name_that_is_not_unicode_comes_back_usable(letter, tmp_path):
    source = tmp_path / os.fsdecode(b"caf\xe9.lwo")
    shutil.copy(letter, source)

    [file] = rightwave.convert_batch(tmp_path).files

    assert file.input == source
    assert file.outputs[0].read_bytes().startswith(b"glTF")


def test_the_package_installs_the_command(command, letter, tmp_path):
    script = Path(sys.executable).with_name("rightwave")
    command("convert", letter, "-o", tmp_path / "cargo.glb")

    def status(*arguments):
        return subprocess.run([script, *arguments], capture_output=True).returncode

    assert status("convert", letter, "-o", tmp_path / "pip.glb") == 0
    assert status("convert", tmp_path / "absent.lwo") == 1
    assert status("convert", "--no-such-flag") == 2
    assert (tmp_path / "pip.glb").read_bytes() == (tmp_path / "cargo.glb").read_bytes()
    assert command("--version").split() == ["rightwave", rightwave.__version__]
