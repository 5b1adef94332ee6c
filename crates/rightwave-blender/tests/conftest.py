"""Installs the built zip into Blender's Python module, as a user would. `.ci/blender` builds it."""

import os
import tempfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]

# Blender reads this as it is loaded. It keeps the tests out of the user's own preferences.
PREFERENCES = tempfile.TemporaryDirectory()
os.environ["BLENDER_USER_RESOURCES"] = PREFERENCES.name

import bpy  # noqa: E402
import lightwave  # noqa: E402
from pictures import SIDE, render_frame  # noqa: E402


@pytest.fixture(scope="session", autouse=True)
def extension():
    archive = os.environ["RIGHTWAVE_EXTENSION"]
    outcome = bpy.ops.extensions.package_install_files(
        filepath=archive, repo="user_default", enable_on_install=True
    )
    assert outcome == {"FINISHED"}
    yield "bl_ext.user_default.rightwave"

    # Blender's module can hang on exit while an add-on's classes are still registered.
    bpy.ops.wm.read_factory_settings(use_empty=True)
    PREFERENCES.cleanup()


@pytest.fixture(autouse=True)
def scene(extension):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return bpy.context.scene


@pytest.fixture
def samples():
    return ROOT / "samples"


@pytest.fixture
def render(tmp_path):
    """Imports a scene, which may load `wall.lwo`, and renders one frame of it."""

    def run(*blocks, frame=0, eye=None, **options):
        (tmp_path / "wall.lwo").write_bytes(lightwave.wall())
        eye = eye or lightwave.camera(f"FrameSize {SIDE} {SIDE}")
        (tmp_path / "test.lws").write_bytes(lightwave.scene(*blocks, eye))
        bpy.ops.import_scene.rightwave(filepath=str(tmp_path / "test.lws"), **options)
        return render_frame(frame, tmp_path)

    return run
