import importlib
import os
import shutil
import subprocess

import bpy
import lightwave
import pytest


def import_scene(folder, *blocks, **options):
    (folder / "wall.lwo").write_bytes(lightwave.wall())
    (folder / "test.lws").write_bytes(lightwave.scene(*blocks))
    return bpy.ops.import_scene.rightwave(filepath=str(folder / "test.lws"), **options)


def test_the_menu_and_drops_lead_to_the_operator(extension):
    entries = bpy.types.TOPBAR_MT_file_import._dyn_ui_initialize()
    [handler] = [
        kind for kind in bpy.types.FileHandler.__subclasses__() if "Light" in kind.bl_label
    ]

    assert any(entry.__module__.startswith(extension) for entry in entries)
    assert handler.is_registered
    assert handler.bl_import_operator == "import_scene.rightwave"
    assert {".lwo", ".lws"} <= set(handler.bl_file_extensions.split(";"))


def test_blender_is_handed_the_bytes_of_the_command(extension, samples, tmp_path, monkeypatch):
    source = samples / "lighthouse/Scenes/lighthouse.lws"
    call = [os.environ["RIGHTWAVE_COMMAND"], "convert", "-q", source, "-o", tmp_path / "a.glb"]
    subprocess.run(call, check=True)
    handed = []
    importing = importlib.import_module(f"{extension}.importing")
    monkeypatch.setattr(importing, "import_glb", lambda _, glb, __: handed.append(glb.read_bytes()))

    bpy.ops.import_scene.rightwave(filepath=str(source))

    assert handed == [(tmp_path / "a.glb").read_bytes()]


@pytest.mark.parametrize("sample", ["lighthouse/Scenes/lighthouse.lws", "character/wave.lws"])
def test_a_sample_arrives_whole_and_can_be_saved(samples, tmp_path, sample):
    bpy.ops.import_scene.rightwave(filepath=str(samples / sample))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))

    assert {"MESH", "LIGHT", "CAMERA"} <= {item.type for item in bpy.context.scene.objects}
    assert bpy.data.actions
    assert all(image.packed_file for image in bpy.data.images)


@pytest.mark.parametrize("rate", [25, 29.97, 7.5])
def test_keys_keep_their_frames(scene, tmp_path, rate):
    timing = f"FramesPerSecond {rate}\nFirstFrame 300\nLastFrame 900"
    import_scene(tmp_path, timing, lightwave.load("wall.lwo", x=[(0, 0), (1000 / rate, 1000)]))

    assert scene.render.fps / scene.render.fps_base == pytest.approx(rate)
    assert (scene.frame_start, scene.frame_current, scene.frame_end) == (300, 300, 900)
    wall = scene.objects["wall"]
    for frame in [300, 301, 899]:
        scene.frame_set(frame)
        assert wall.matrix_world.translation.x == pytest.approx(frame, abs=0.01)
    [strip] = wall.animation_data.nla_tracks[0].strips
    assert (strip.frame_start, strip.frame_end) == pytest.approx((300, 900), abs=0.01)


def test_a_range_that_starts_before_frame_0_is_moved_up(scene, tmp_path):
    wall = lightwave.load("wall.lwo", x=[(-1, -30), (1, 30)])
    import_scene(tmp_path, "FirstFrame -10", wall)

    assert (scene.frame_start, scene.frame_end) == (0, 40)
    assert scene.objects["wall"].matrix_world.translation.x == pytest.approx(-10, abs=0.01)


def test_the_current_camera_and_its_picture_are_taken(scene, tmp_path):
    bpy.data.cameras.new("Camera")
    other = lightwave.camera("FrameSize 100 100", name="Camera two", z=-1)
    current = lightwave.camera("FrameSize 720 486\nPixelAspect 0.9", z=-2)

    import_scene(tmp_path, other, current, "CurrentCamera 1")

    render = scene.render
    assert scene.camera.matrix_world.translation.length == pytest.approx(2)
    assert (render.resolution_x, render.resolution_y) == (720, 486)
    assert render.pixel_aspect_x / render.pixel_aspect_y == pytest.approx(0.9)


def test_the_scene_is_left_alone_on_request_and_by_an_object(scene, tmp_path):
    def settings():
        render = scene.render
        return [render.fps, render.engine, render.resolution_x, scene.frame_end, scene.world]

    before = settings()
    import_scene(tmp_path, lightwave.load("wall.lwo"), lightwave.camera(), use_scene_settings=False)
    bpy.ops.import_scene.rightwave(filepath=str(tmp_path / "wall.lwo"), scale=3)

    assert settings() == before
    assert scene.objects["wall.001"].dimensions.x == pytest.approx(6)


def test_every_file_is_tried_and_its_diagnostics_are_kept(scene, samples, tmp_path):
    shutil.copy(samples / "lighthouse/Objects/tower.lwo", tmp_path / "-башня.lwo")
    (tmp_path / "broken.lwo").write_bytes(b"not an object")
    files = [{"name": "broken.lwo"}, {"name": "-башня.lwo"}]

    outcome = bpy.ops.import_scene.rightwave(directory=str(tmp_path), files=files)

    report = bpy.data.texts["Rightwave report"].as_string()
    assert outcome == {"FINISHED"}
    assert scene.objects
    assert "broken.lwo: failed" in report
    assert "warning[image-not-found]" in report


def test_a_content_directory_is_searched(samples, tmp_path):
    tower = shutil.copy(samples / "lighthouse/Objects/tower.lwo", tmp_path)
    bpy.ops.import_scene.rightwave(filepath=tower, content_dir=str(samples / "lighthouse"))
    assert bpy.data.images


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("broken.lwo", {}, "broken.lwo"),
        ("broken.lwo", {"encoding": "morse"}, "morse"),
        ("", {}, "Choose"),
    ],
)
def test_a_failure_is_an_error_that_says_why(scene, tmp_path, name, options, words):
    (tmp_path / "broken.lwo").write_bytes(b"not an object")

    with pytest.raises(RuntimeError, match=words) as caught:
        bpy.ops.import_scene.rightwave(filepath=str(tmp_path / name), **options)

    assert "Traceback" not in str(caught.value)
    assert not scene.objects
