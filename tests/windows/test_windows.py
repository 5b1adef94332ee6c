import json
import re
import shutil
import subprocess
import zipfile

import pytest


def outputs(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    named = {path.relative_to(folder).as_posix(): path for path in files}
    return {name: path.read_bytes() for name, path in named.items() if ".rightwave/" not in name}


def glbs(folder):
    return {name for name in outputs(folder) if name.endswith(".glb")}


def write(folder, names, data):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


@pytest.mark.parametrize("format", ["glb", "gltf", "obj", "png"])
def test_the_samples_come_out_as_on_linux(wine, native, tmp_path, format):
    samples = wine.release / "samples"
    native("convert", "-q", samples, "-o", tmp_path / "linux", "--format", format)

    wine.rightwave("convert", samples, "-o", "windows", "--format", format, cwd=tmp_path)

    assert len(outputs(tmp_path / "linux")) > 10
    assert outputs(tmp_path / "windows") == outputs(tmp_path / "linux")


def test_a_batch_can_be_repeated_and_browsed(wine, samples, tmp_path):
    def statuses(*flags):
        call = ["convert", samples, "-o", "out", "--gallery", "--report=-", *flags]
        report = json.loads(wine.rightwave(*call, cwd=tmp_path).stdout)
        return {file["status"] for file in report["files"]}

    assert statuses() == {"converted"}
    assert statuses("--incremental") == {"up_to_date"}
    assert statuses() == {"converted"}

    links = re.findall(r'(?:href|src)="([^"#:]+)"', (tmp_path / "out/index.html").read_text())
    assert links
    assert all((tmp_path / "out" / link).is_file() for link in links)


def test_wildcards_expand(wine, letter, tmp_path):
    write(tmp_path / "my ships", ["A.LWO", "b[1].lwo", "ж.lwo", "other.obj"], letter)

    wine.rightwave("convert", r"my s?ips\*.lwo", "-o", "out", cwd=tmp_path)
    assert glbs(tmp_path) == {"out/A.glb", "out/b[1].glb", "out/ж.glb"}

    assert "A.LWO" in wine.rightwave("inspect", r"*\a.l*", cwd=tmp_path).stdout
    assert "3 files" in wine.rightwave("inspect", r"*\*.lwo", cwd=tmp_path, status=2).stderr
    assert "*.lws" in wine.rightwave("convert", "*.lws", cwd=tmp_path, status=1).stderr


@pytest.mark.parametrize(
    ("mount", "root"), [("c:", "C:"), ("d:", "D:"), ("unc/server/work", r"\\server\work")]
)
def test_content_at_the_root_of_a_volume_is_found(wine, native, samples, tmp_path, mount, root):
    native("convert", "-q", samples / "lighthouse/Scenes/lighthouse.lws", "-o", tmp_path / "a.glb")
    volume = wine.prefix / "drive_c" if mount == "c:" else tmp_path / "volume"
    shutil.copytree(samples / "lighthouse", volume, dirs_exist_ok=True)
    wine.mount(mount, volume)

    wine.rightwave("convert", rf"{root}\Scenes\lighthouse.lws")

    assert (volume / "Scenes/lighthouse.glb").read_bytes() == (tmp_path / "a.glb").read_bytes()


def test_a_whole_drive_is_searched_when_it_is_the_input(wine, samples, tmp_path):
    write(tmp_path, ["a/tower.lwo"], (samples / "lighthouse/Objects/tower.lwo").read_bytes())
    shutil.copytree(samples / "lighthouse/Images", tmp_path / "b/c")
    wine.mount("e:", tmp_path)

    report = wine.rightwave("convert", "E:\\", "-o", r"E:\out", "--report=-").stdout

    assert json.loads(report)["files"][0]["dependencies"] == [r"E:\b\c\stripes.tga"]
    assert glbs(tmp_path) == {"out/a/tower.glb"}


def test_paths_may_be_longer_than_260_characters(wine, native, samples, tmp_path):
    deep = "/".join(["a folder with a rather long name"] * 10)
    shutil.copytree(samples / "lighthouse", tmp_path / "in" / deep)
    native("convert", "-q", tmp_path / "in", "-o", tmp_path / "linux")

    wine.rightwave("convert", "in", "-o", "windows", cwd=tmp_path)

    assert f"{deep}/Scenes/lighthouse.glb" in glbs(tmp_path / "windows")
    assert outputs(tmp_path / "windows") == outputs(tmp_path / "linux")


def test_an_input_on_a_long_path_is_not_overwritten(wine, letter, tmp_path):
    source = "/".join(["a folder with a rather long name"] * 10) + "/ship.lwo"
    write(tmp_path, [source], letter)

    wine.rightwave("convert", source, "--report", source, cwd=tmp_path, status=1)

    assert (tmp_path / source).read_bytes() == letter


def test_files_with_reserved_names_are_read_and_their_outputs_renamed(wine, letter, tmp_path):
    write(tmp_path / "in", ["aux.lwo", "aux_.lws", "CON", "com1/ship.lwo", "etc./a.lwo"], letter)

    wine.rightwave("convert", "in", "-o", "out", cwd=tmp_path)
    expected = {"aux_.lwo.glb", "aux_.lws.glb", "CON_.glb", "com1_/ship.glb", "etc._/a.glb"}
    assert glbs(tmp_path / "out") == expected

    wine.rightwave("convert", r"in\aux.lwo", r"in\com1\ship.lwo", cwd=tmp_path)
    assert glbs(tmp_path / "in") == {"aux_.glb", "com1/ship.glb"}

    refusal = wine.rightwave("convert", r"in\CON", "-o", "prn.glb", cwd=tmp_path, status=1)
    assert "reserves" in refusal.stderr


def test_the_names_in_an_archive_stay_within_the_output(wine, letter, tmp_path):
    with zipfile.ZipFile(tmp_path / "amiga.zip", "w") as archive:
        for name in ["nul.lwo", "what?.lwo", "prn/a*b.lwo", "sub/C:ship.lwo"]:
            archive.writestr(name, letter)

    wine.rightwave("convert", "amiga.zip", "-o", "out", cwd=tmp_path)

    expected = {"nul_.glb", "what_.glb", "prn_/a_b.glb", "sub/C_ship.glb"}
    assert glbs(tmp_path / "out") == expected


def test_dropped_files_and_folders_are_converted(wine, letter, tmp_path):
    write(tmp_path, ["one ship.lwo", "fleet/two.lwo", "three.lwo"], letter)
    wine.mount("f:", tmp_path)

    dropped = wine.rightwave(r"F:\one ship.lwo", r"F:\fleet")

    assert glbs(tmp_path) == {"one ship.glb", "fleet/two.glb"}
    assert "2 converted" in dropped.stderr
    assert "drop files" in wine.rightwave(status=2).stderr
    assert "convert" in wine.rightwave("covnert", "three.lwo", cwd=tmp_path, status=2).stderr


def test_the_program_needs_only_libraries_that_windows_has(wine):
    call = ["x86_64-w64-mingw32-objdump", "-p", wine.release / "rightwave.exe"]
    libraries = re.findall(r"DLL Name: (\S+)", subprocess.check_output(call, text=True))

    # MinGW's own libraries are all called lib-something.
    assert libraries
    assert not [name for name in libraries if name.startswith("lib")]
    assert not list(wine.release.rglob("*.dll"))


def test_the_blender_extension_carries_the_same_program(wine, extension):
    assert extension.read("bin/rightwave.exe") == (wine.release / "rightwave.exe").read_bytes()
    assert b'platforms = ["windows-x64"]' in extension.read("blender_manifest.toml")
    assert "__init__.py" in extension.namelist()
