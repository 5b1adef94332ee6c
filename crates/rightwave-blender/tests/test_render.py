"""Renders in Cycles. The expected pixels are worked out from LightWave's formula:

pixel = colour * (luminosity + diffuse * (ambient + the sum of intensity * falloff * N.L))
"""

import math

import lightwave
import pytest
from lightwave import camera, light, load
from pictures import CENTER, CORNER, SIDE, near, save_image


def point_light(falloff, reach, intensity=1, z=-20):
    settings = f"LightIntensity {intensity}\nLightFalloffType {falloff}\nLightRange {reach}"
    return light("LightType 1", settings, z=z)


@pytest.mark.parametrize(
    ("lights", "level"),
    [
        ([], 0.25),
        ([light("LightType 0\nLightIntensity 0.75")], 1.0),
        ([light("LightType 0\nLightIntensity 0.25")] * 2, 0.75),
        ([light("LightType 2\nLightIntensity 0.5\nLightConeAngle 30", z=-20)], 0.75),
        ([point_light(0, 1, intensity=0.5)], 0.75),
        ([point_light(1, 30)], 0.25 + 1 / 3),
        ([point_light(1, 15)], 0.25),
        ([point_light(2, 10)], 0.75),
        ([point_light(3, 10)], 0.5),
    ],
)
def test_a_wall_is_as_bright_as_the_formula_says(render, lights, level):
    pixel = render("AmbientIntensity 0.25", load("wall.lwo"), *lights)
    assert pixel(*CENTER) == near(204 * level)


@pytest.mark.parametrize(("falloff", "levels"), [(0, (1, 1)), (1, (0.8, 0.5)), (2, (1, 0.4))])
def test_falloff_holds_near_and_far_at_once(render, falloff, levels):
    # The walls are 200 m and 500 m from the light, and lie left and right of the middle.
    walls = [load("wall.lwo", x=-1.5), load("wall.lwo", x=1.5, z=300)]
    lamp = point_light(falloff, 1000 if falloff == 1 else 200, z=-200)

    pixel = render(*walls, lamp, eye=camera(f"FrameSize {SIDE} {SIDE}\nZoomFactor 1000", z=-3000))

    assert (pixel(2, 4), pixel(6, 4)) == (near(204 * levels[0]), near(204 * levels[1]))


def test_a_scene_with_colour_management_is_lit_linearly(render):
    pixel = render(load("wall.lwo"), point_light(2, 10), color_space="linear")
    # The sRGB curve takes 0.8 * 0.5 to 170 of 255.
    assert pixel(*CENTER) == near(170)


def test_a_light_that_fades_in_reaches_its_full_strength(render):
    fade = "LightIntensity (envelope)\n" + lightwave.envelope((0, 0), (0.1, 1))
    assert render(load("wall.lwo"), light("LightType 0", fade), frame=30)(*CENTER) == near(204)


@pytest.mark.parametrize(("effects", "level"), [(0, 0.75), (1, 0.25)])
def test_shadows_fall_only_if_they_did_and_never_hide_ambient_light(render, effects, level):
    # The second wall stands behind the camera, right in front of the light.
    blocks = [load("wall.lwo"), load("wall.lwo", z=-19), point_light(0, 1, intensity=0.5)]
    pixel = render("AmbientIntensity 0.25", f"RayTraceEffects {effects}", *blocks)
    assert pixel(*CENTER) == near(204 * level)


def test_a_polygon_is_not_seen_from_behind(render):
    pixel = render("AmbientIntensity 1\nBackdropColor 0 0 1", load("wall.lwo", pitch=math.pi))
    assert pixel(*CENTER) == near(0, 0, 255)


def test_the_backdrop_shows_but_gives_no_light(render):
    pixel = render("BackdropColor 0.2 0.4 0.8", load("wall.lwo"))
    assert (pixel(*CORNER), pixel(*CENTER)) == (near(51, 102, 204), near(0))


def test_a_gradient_has_the_sky_above_the_ground(render):
    colors = "ZenithColor 0 0 1\nSkyColor 0 0 1\nGroundColor 0 1 0\nNadirColor 0 1 0"
    pixel = render("SolidBackdrop 0", colors)
    assert (pixel(4, 8), pixel(4, 0)) == (near(0, 0, 255), near(0, 255, 0))


def test_a_background_image_fills_the_frame(render, tmp_path):
    save_image(tmp_path / "sky.png", [[(255, 0, 0), (0, 0, 255)], [(255, 0, 0)] * 2])

    pixel = render('BGImage\n{ Clip\n  { Still\n    "sky.png"\n  }\n}')

    assert (pixel(0, 0), pixel(8, 0), pixel(8, 8)) == (
        near(255, 0, 0),
        near(255, 0, 0),
        near(0, 0, 255),
    )


@pytest.mark.parametrize(("color", "level"), [(0, 102), (0.8, 204)])
def test_fog_thickens_with_distance(render, color, level):
    fog = "FogType 1\nFogMinDistance 0\nFogMaxDistance 20\nFogMinAmount 0\nFogMaxAmount 1"
    pixel = render("AmbientIntensity 1", fog, f"FogColor {color} {color} {color}", load("wall.lwo"))
    assert pixel(*CENTER) == near(level)


def test_an_object_can_be_spared_the_fog(render):
    fog = "FogType 1\nFogMinDistance 0\nFogMaxDistance 1\nFogMinAmount 0\nFogMaxAmount 1"
    pixel = render("AmbientIntensity 1", fog, load("wall.lwo", "UnaffectedByFog 1"))
    assert pixel(*CENTER) == near(204)


@pytest.mark.parametrize("shading", [{"luminosity": 1, "diffuse": 0}, {"diffuse": 1}])
def test_an_additive_surface_hides_nothing(render, tmp_path, shading):
    (tmp_path / "glow.lwo").write_bytes(lightwave.wall((153, 0, 0), is_additive=True, **shading))
    pixel = render("AmbientIntensity 1\nBackdropColor 0 0.4 0.8", load("glow.lwo"))
    assert pixel(*CENTER) == near(153, 102, 204)
