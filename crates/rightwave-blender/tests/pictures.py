"""Renders tiny pictures without noise, and reads their pixels. Row 0 is at the bottom."""

import bpy
import pytest

SIDE = 9
CENTER = (4, 4)
CORNER = (0, 0)
# The wall's colour is 204. A power of 2.2 is a few levels away from the sRGB curve.
TOLERANCE = 6


def render_frame(frame, folder):
    """Returns a function that gives the 8-bit colour of a pixel."""
    scene = bpy.context.scene
    scene.frame_set(frame)
    scene.cycles.use_denoising = False
    scene.cycles.filter_width = 0.01
    scene.cycles.samples = 1024
    scene.cycles.use_adaptive_sampling = False
    scene.render.dither_intensity = 0
    scene.render.filepath = str(folder / "render.png")
    bpy.ops.render.render(write_still=True)

    pixels = bpy.data.images.load(scene.render.filepath).pixels[:]

    def pixel(x, y):
        start = 4 * (y * SIDE + x)
        return [255 * part for part in pixels[start : start + 3]]

    return pixel


def near(*levels):
    return pytest.approx(list(levels) * (3 // len(levels)), abs=TOLERANCE)


def save_image(path, rows, block=8):
    """Writes a PNG with a square block of pixels for each colour. Its rows run from the top."""
    image = bpy.data.images.new(path.name, len(rows[0]) * block, len(rows) * block)
    lines = [[color for color in row for _ in range(block)] for row in reversed(rows)]
    colors = [color for line in lines for color in line * block]
    image.pixels = [part / 255 for color in colors for part in (*color, 255)]
    image.save(filepath=str(path))
