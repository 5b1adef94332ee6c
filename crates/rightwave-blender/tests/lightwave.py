"""Writes tiny LightWave files. The camera stands at z = -10, and looks along +z."""

import struct

SQUARE = struct.pack(">12f", -1, -1, 0, -1, 1, 0, 1, 1, 0, 1, -1, 0)


def chunk(tag, data, size=">I"):
    return tag + struct.pack(size, len(data)) + data


def part(tag, *contents):
    return chunk(tag, b"".join(contents), ">H")


def setting(tag, layout, *values):
    return part(tag, struct.pack(layout, *values))


def text(name):
    return name.encode() + b"\0" * (2 - len(name) % 2)


def wall(color=(204, 204, 204), luminosity=0.0, diffuse=1.0, is_additive=False, texture=b""):
    """An LWOB object: a square of 2 m in the plane z = 0, which faces the camera."""
    surface = [
        setting(b"COLR", "3Bx", *color),
        setting(b"FLAG", ">H", 0x200 * is_additive),
        setting(b"LUMI", ">H", round(256 * luminosity)),
        setting(b"DIFF", ">H", round(256 * diffuse)),
        texture,
    ]
    chunks = [
        chunk(b"PNTS", SQUARE),
        chunk(b"SRFS", b"Paint\0"),
        chunk(b"POLS", struct.pack(">6H", 4, 0, 1, 2, 3, 1)),
        chunk(b"SURF", b"Paint\0" + b"".join(surface)),
    ]
    return chunk(b"FORM", b"LWOB" + b"".join(chunks))


def poster(image, velocity=0):
    """A texture that covers a wall with an image, and moves right by so many metres a frame."""
    return b"".join(
        [
            part(b"CTEX", text("Planar Image Map")),
            part(b"TIMG", text(image)),
            setting(b"TFLG", ">H", 4),
            setting(b"TSIZ", ">3f", 2, 2, 2),
            setting(b"TVEL", ">3f", velocity, 0, 0),
        ]
    )


def changing_wall(image, ramp, *settings):
    """A white LWO2 wall with an image as clip 1. Envelopes 1 and 2 are 0, and 3 is the ramp."""

    def line(index, first, last):
        keys = [
            setting(b"KEY ", ">2f", *key) + part(b"SPAN", b"LINE")
            for key in enumerate([first, last])
        ]
        ends = setting(b"PRE ", ">H", 1) + setting(b"POST", ">H", 1)
        return chunk(b"ENVL", struct.pack(">H", index) + ends + b"".join(keys))

    surface = [text("Paint"), text(""), setting(b"COLR", ">3fH", 1, 1, 1, 0), *settings]
    chunks = [
        chunk(b"TAGS", text("Paint")),
        chunk(b"PNTS", SQUARE),
        chunk(b"POLS", b"FACE" + struct.pack(">5H", 4, 0, 1, 2, 3)),
        chunk(b"PTAG", b"SURF" + struct.pack(">2H", 0, 0)),
        line(1, 0, 0),
        line(2, 0, 0),
        line(3, *ramp),
        chunk(b"CLIP", struct.pack(">I", 1) + part(b"STIL", text(image))),
        chunk(b"SURF", b"".join(surface)),
    ]
    return chunk(b"FORM", b"LWO2" + b"".join(chunks))


def level(channel, value, envelope=0):
    return setting(channel, ">fH", value, envelope)


def layer(rotation_envelope=0):
    """A colour layer that covers an LWO2 wall with clip 1."""
    size = setting(b"SIZE", ">3fH", 2, 2, 2, 0)
    return part(
        b"BLOK",
        part(b"IMAP", b"\x80\0", part(b"CHAN", b"COLR")),
        part(b"TMAP", size, setting(b"ROTA", ">3fH", 0, 0, 0, rotation_envelope)),
        setting(b"PROJ", ">H", 0),
        setting(b"AXIS", ">H", 2),
        setting(b"IMAG", ">H", 1),
    )


def envelope(*keys):
    """An envelope of linear keys, each a time in seconds and a value."""
    lines = [f"  Key {value} {time} 3 0 0 0 0 0 0" for time, value in keys]
    return "\n".join(["{ Envelope", f"  {len(keys)}", *lines, "  Behaviors 1 1", "}"])


def motion(kind, x=0, y=0, z=0, pitch=0):
    channels = [x, y, z, 0, pitch, 0, 1, 1, 1]
    lines = [f"{kind}Motion", "NumChannels 9"]
    for number, channel in enumerate(channels):
        keys = channel if isinstance(channel, list) else [(0, channel)]
        lines += [f"Channel {number}", envelope(*keys)]
    return "\n".join(lines)


def load(name, *lines, **place):
    return "\n".join([f"LoadObjectLayer 1 {name}", motion("Object", **place), *lines])


def light(*lines, **place):
    return "\n".join(["AddLight", "LightName Lamp", motion("Light", **place), *lines])


def camera(*lines, name="Camera", **place):
    place = {"z": -10, **place}
    return "\n".join(["AddCamera", f"CameraName {name}", motion("Camera", **place), *lines])


def scene(*blocks):
    defaults = ["FirstFrame 0", "LastFrame 30", "FramesPerSecond 30", "AmbientIntensity 0"]
    defaults = [line for line in defaults if line.split()[0] not in "".join(blocks)]
    return "\n".join(["LWSC", "3", *defaults, "SolidBackdrop 1", *blocks, ""]).encode()
