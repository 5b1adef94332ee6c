"""Fades, image sequences, moving textures and changing values, as Cycles renders them."""

import math

import bpy
import lightwave
import pytest
from lightwave import camera, changing_wall, layer, level, load, poster, wall
from pictures import CENTER, SIDE, near, render_frame, save_image

RED, GREEN, BLUE, WHITE = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 255)
# The wall fills the picture, and these are the middles of its quarters, row by row from the top.
CLOSE_UP = camera(f"FrameSize {SIDE} {SIDE}\nZoomFactor 10")
QUARTERS = [(2, 6), (6, 6), (2, 2), (6, 2)]
LIT, GLOWING = {"diffuse": 1}, {"diffuse": 0, "luminosity": 1}


@pytest.fixture
def play(render, tmp_path):
    """Imports a scene of one object, and returns a function that renders a frame of it."""
    save_image(tmp_path / "quarters.png", [[RED, GREEN], [BLUE, WHITE]])
    save_image(tmp_path / "red.png", [[RED]])

    def run(thing, *settings, ambient=1, timing=""):
        (tmp_path / "thing.lwo").write_bytes(thing)
        render(timing, f"AmbientIntensity {ambient}", load("thing.lwo", *settings), eye=CLOSE_UP)
        return lambda frame: render_frame(frame, tmp_path)

    return run


def quarters(pixel):
    return [pixel(*place) for place in QUARTERS]


def colors(*expected):
    return [near(*color) for color in expected]


# Blender blends in linear light, where a half is 188 of 255. Added light is corrected for that.
@pytest.mark.parametrize(
    ("shading", "half"), [(LIT, 188), (GLOWING, 188), ({**GLOWING, "is_additive": True}, 128)]
)
def test_a_textured_surface_fades(play, shading, half):
    fade = "ObjectDissolve (envelope)\n" + lightwave.envelope((1, 0), (2, 1))
    thing = wall(texture=poster("red.png"), **shading)

    frame = play(thing, fade, timing="FirstFrame 20\nLastFrame 60")

    shown = [frame(number)(*CENTER) for number in (30, 45, 60)]
    assert shown == colors(RED, (half, 0, 0), (0, 0, 0))


def test_an_image_sequence_shows_one_image_in_each_frame(play, tmp_path):
    for number, color in enumerate([RED, GREEN, BLUE], start=1):
        save_image(tmp_path / f"fx000{number}.png", [[color]])

    frame = play(wall(texture=poster("fx0001.png (sequence)")))

    assert [frame(number)(*CENTER) for number in (1, 2, 3)] == colors(RED, GREEN, BLUE)


@pytest.mark.parametrize(
    ("shading", "ambient"), [(LIT, 1), (GLOWING, 0), ({**LIT, "luminosity": 1}, 0)]
)
def test_a_texture_slides(play, shading, ambient):
    frame = play(wall(texture=poster("quarters.png", velocity=0.1), **shading), ambient=ambient)

    assert quarters(frame(0)) == colors(RED, GREEN, BLUE, WHITE)
    assert quarters(frame(10)) == colors(GREEN, RED, WHITE, BLUE)


def test_a_texture_turns(play):
    frame = play(changing_wall("quarters.png", (0, math.pi), level(b"DIFF", 1), layer(1)))

    # A bank turns +x toward +y, which is anticlockwise for this camera.
    assert quarters(frame(15)) == colors(GREEN, WHITE, RED, BLUE)
    assert quarters(frame(30)) == colors(WHITE, BLUE, GREEN, RED)


@pytest.mark.parametrize(("layers", "tint"), [([], (1, 1, 1)), ([layer()], (1, 0, 0))])
@pytest.mark.parametrize("peak", [1, 2])
def test_luminosity_rises(play, layers, tint, peak):
    settings = [level(b"DIFF", 1), level(b"LUMI", 0, envelope=3), *layers]
    frame = play(changing_wall("red.png", (0, peak), *settings), ambient=0)

    shown = [frame(number)(*CENTER) for number in (0, 30 // peak)]
    assert shown == colors((0, 0, 0), [255 * part for part in tint])


def test_specularity_falls_and_no_marker_is_left(play, scene):
    play(changing_wall("red.png", (1, 0), level(b"SPEC", 1, envelope=3)))

    [material] = bpy.data.materials
    shader = material.node_tree.nodes["Principled BSDF"]
    scene.frame_set(9)
    assert shader.inputs["Specular IOR Level"].default_value == pytest.approx(0.35, abs=1e-3)
    assert "rightwave_material" not in material
