"""Runs the released rightwave.exe under Wine. `.ci/windows` builds it, and the native command."""

import os
import shutil
import subprocess
import tempfile
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DIST = Path(os.environ.get("RIGHTWAVE_DIST", ROOT / "target/dist"))
# Only a hang takes this long.
PATIENCE = 600


class Wine:
    """A Windows of its own, with the release archive unpacked."""

    def __init__(self, folder):
        self.prefix = folder / "prefix"
        self.environment = {
            **os.environ,
            "WINEPREFIX": str(self.prefix),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=",
            "LC_ALL": "C.UTF-8",
        }
        self.environment.pop("DISPLAY", None)

        [archive] = DIST.glob("rightwave-*-x86_64-windows.zip")
        shutil.unpack_archive(archive, folder)
        self.release = folder / archive.stem

    def start(self):
        # The server is kept up, because Wine takes seconds to start again.
        self.prefix.mkdir()
        self.call("wineserver", "--persistent=60")
        assert self.call("wine", "wineboot", "--init").returncode == 0

        library = self.prefix / "drive_c/windows/system32/bcryptprimitives.dll"
        if not library.exists():
            source = Path(__file__).with_name("bcryptprimitives.c")
            subprocess.run(["x86_64-w64-mingw32-gcc", "-shared", "-o", library, source], check=True)

    def call(self, *arguments, cwd=None):
        # Wine's services would keep a pipe open after the program has ended, so these are files.
        with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
            status = subprocess.call(
                arguments,
                cwd=cwd,
                env=self.environment,
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=errors,
                timeout=PATIENCE,
            )
            out.seek(0)
            errors.seek(0)
            return subprocess.CompletedProcess(arguments, status, out.read(), errors.read())

    def rightwave(self, *arguments, cwd=None, status=0):
        finished = self.call("wine", self.release / "rightwave.exe", *arguments, cwd=cwd)
        assert finished.returncode == status, finished.stderr
        return finished

    def mount(self, name, folder):
        """Makes `folder` a drive such as `d:`, or a share such as `unc/server/share`."""
        link = self.prefix / "dosdevices" / name
        link.parent.mkdir(parents=True, exist_ok=True)
        link.unlink(missing_ok=True)
        link.symlink_to(folder)


@pytest.fixture(scope="session")
def wine(tmp_path_factory):
    wine = Wine(tmp_path_factory.mktemp("wine"))
    try:
        wine.start()
        yield wine
    finally:
        # This ends only the processes of this prefix.
        wine.call("wineserver", "--kill")
        wine.call("wineserver", "--wait")
        shutil.rmtree(wine.prefix, ignore_errors=True)


@pytest.fixture
def samples():
    return ROOT / "samples"


@pytest.fixture
def letter(samples):
    return (samples / "generations/letter-lwo2.lwo").read_bytes()


@pytest.fixture
def native():
    """Runs the command that was built for this machine."""
    program = os.environ.get("RIGHTWAVE_COMMAND", ROOT / "target/debug/rightwave")
    return lambda *arguments: subprocess.run([program, *arguments], check=True)


@pytest.fixture
def extension():
    [archive] = DIST.glob("rightwave-blender-*-windows-x64.zip")
    with zipfile.ZipFile(archive) as opened:
        yield opened
