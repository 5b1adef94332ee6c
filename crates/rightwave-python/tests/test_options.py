import inspect
import re
import shutil

import pytest
import rightwave

# The flags whose keyword is not simply their name. Those that only steer printing have none.
KEYWORDS = {
    "content-dir": "content_dirs",
    "no-search": "search",
    "remap": "remaps",
    "morph": "morphs",
    "files-from": "listed",
    "help": None,
    "json": None,
    "quiet": None,
    "verbose": None,
}

LIGHTHOUSE = "lighthouse/Scenes/lighthouse.lws"
TOWER = "lighthouse/Objects/tower.lwo"
WAVE = "character/wave.lws"
BISCUIT = "character/biscuit.lwo"
SATELLITE = "satellite/satellite.lwo"

# Each case changes the output of its sample.
CASES = [
    (LIGHTHOUSE, {"frame": 12.5}, "--frame=12.5"),
    (LIGHTHOUSE, {"range": (3, 9)}, "--range=3..9"),
    (LIGHTHOUSE, {"search": False}, "--no-search"),
    (TOWER, {"scale": 0.01}, "--scale=0.01"),
    (TOWER, {"up": "z"}, "--up=z"),
    (TOWER, {"color_space": "linear"}, "--color-space=linear"),
    (TOWER, {"format": "png"}, "--format=png"),
    (BISCUIT, {"subdivide": 0}, "--subdivide=0"),
    (TOWER, {"forward": "+z"}, "--forward=+z"),
    (TOWER, {"smoothing_angle": 0}, "--smoothing-angle=0"),
    (BISCUIT, {"morphs": {"Body.Full": 0.5}}, "--morph=Body.Full=0.5"),
    (SATELLITE, {"bake": False}, "--bake=off"),
    (SATELLITE, {"texture_size": 32}, "--texture-size=32"),
    (WAVE, {"max_influences": 1}, "--max-influences=1"),
]


def keywords_of_flags(help_text):
    flags = re.findall(r"^ {2,6}(?:-\w, )?--([a-z-]+)", help_text, re.MULTILINE)
    return {KEYWORDS.get(flag, flag.replace("-", "_")) for flag in flags} - {None}


def test_every_flag_of_the_command_has_a_keyword(command):
    batch = set(inspect.signature(rightwave.convert_batch).parameters)
    batch -= {"inputs", "progress", "options"}

    conversion = keywords_of_flags(command("convert", "--help"))
    assert conversion == batch | rightwave.Options.__optional_keys__
    inspection = keywords_of_flags(command("inspect", "--help"))
    assert inspection == rightwave.InspectOptions.__optional_keys__


@pytest.mark.parametrize("name", sorted(rightwave.Options.__optional_keys__))
def test_every_documented_keyword_is_read(letter, name):
    with pytest.raises(TypeError, match=f"^{name}: (?!there is no such option)"):
        rightwave.convert_in_memory({"a": letter.read_bytes()}, "a", **{name: object()})


@pytest.mark.parametrize(("sample", "options", "flag"), CASES)
def test_a_keyword_does_what_its_flag_does(command, samples, tmp_path, sample, options, flag):
    rightwave.convert(samples / sample, tmp_path / "plain")
    rightwave.convert(samples / sample, tmp_path / "python", **options)
    command("convert", samples / sample, "-o", tmp_path / "command", flag)

    [expected] = (tmp_path / "command").iterdir()
    assert (tmp_path / "python").read_bytes() == expected.read_bytes()
    assert (tmp_path / "python").read_bytes() != (tmp_path / "plain").read_bytes()


def test_scenes_are_joined_as_clips(command, samples, tmp_path):
    shutil.copytree(samples / "character", tmp_path, dirs_exist_ok=True)
    scenes = [tmp_path / "wave.lws", shutil.copy(tmp_path / "wave.lws", tmp_path / "again.lws")]
    command("convert", *scenes, "--clips", "-o", tmp_path / "hero.glb")
    expected = (tmp_path / "hero.glb").read_bytes()
    (tmp_path / "hero.glb").unlink()

    rightwave.convert_batch(scenes, tmp_path / "hero.glb", clips=True)

    assert (tmp_path / "hero.glb").read_bytes() == expected


def test_layers_are_chosen_by_number(letter, tmp_path):
    def triangles(layers):
        return rightwave.convert(letter, tmp_path / "a.glb", layers=layers).statistics.triangles

    assert triangles(1) == triangles([1]) == triangles("all") > 0
    assert triangles([2]) == 0


def test_missing_files_can_be_refused_allowed_or_pointed_to(samples, tmp_path):
    tower, output = shutil.copy(samples / TOWER, tmp_path), tmp_path / "tower.glb"
    [stored] = {file.stored for file in rightwave.inspect(tower).dependencies}
    images = samples / "lighthouse/Images"

    with pytest.raises(rightwave.ConversionError):
        rightwave.convert(tower, output, strict=True)
    assert not rightwave.convert(tower, output, strict=True, allow="image-not-found").dependencies
    assert rightwave.convert(tower, output, content_dirs=images).dependencies
    assert rightwave.convert(tower, output, remaps={stored: images / "stripes.tga"}).dependencies


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"scael": 2}, TypeError, "scael: there is no such option"),
        ({"scale": "big"}, TypeError, "scale"),
        ({"scale": -1}, rightwave.OptionError, "scale"),
        ({"up": "x"}, rightwave.OptionError, 'up: expected "y" or "z", not "x"'),
        ({"layers": [0]}, rightwave.OptionError, "numbered from 1"),
        ({"subdivide": -1}, rightwave.OptionError, "subdivide"),
        ({"range": (9, 3)}, rightwave.OptionError, "range"),
        ({"allow": ["no-such-code"]}, rightwave.OptionError, "no-such-code"),
        ({"encoding": "morse"}, rightwave.OptionError, "morse"),
        ({"format": "obj"}, rightwave.OptionError, "does not fit"),
    ],
)
def test_a_wrong_option_is_named(letter, tmp_path, options, error, words):
    with pytest.raises(error, match=words):
        rightwave.convert(letter, tmp_path / "letter.glb", **options)
    assert list(tmp_path.iterdir()) == []
