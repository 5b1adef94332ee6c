"""Reads a scene's settings from the `extras` of its GLB, which docs/lighting.md specifies."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from .glb import Glb, Json

Color: TypeAlias = Sequence[float]
"""Red, green and blue in linear light."""


@dataclass(frozen=True)
class Hemisphere:
    """Half of a gradient backdrop."""

    horizon: Color
    pole: Color
    squeeze: float


@dataclass(frozen=True)
class Gradient:
    """A backdrop of two gradients that meet at the horizon."""

    sky: Hemisphere
    ground: Hemisphere


@dataclass(frozen=True)
class Fog:
    """Fog that thickens with the distance from the camera."""

    min_distance: float
    max_distance: float
    min_amount: float
    max_amount: float
    exponent: int
    color: Color | None
    """Without a colour, things fade into the backdrop."""


@dataclass(frozen=True)
class SceneSettings:
    """What a LightWave scene says that glTF cannot."""

    name: str
    camera: str | None
    """The name of the camera that it is rendered through."""
    frame_rate: float
    first_frame: float
    last_frame: float
    width: int
    height: int
    pixel_aspect: float
    adds_display_values: bool
    """Whether light was added up in display values, as it was before colour management."""
    ambient: Color
    backdrop: Color | Gradient
    background_image: bytes | None
    """A PNG or JPEG that fills the frame."""
    fog: Fog | None


def read(glb: Glb) -> SceneSettings | None:
    """Return the settings in a GLB, or None if it was made from a lone object."""
    document = glb.document
    scene = document["scenes"][0]
    extras = scene.get("extras", {})
    if "render" not in extras:
        return None

    backdrop, render = extras["backdrop"], extras["render"]
    texture = backdrop.get("texture")
    return SceneSettings(
        name=scene.get("name", ""),
        camera=document["cameras"][0]["name"] if document.get("cameras") else None,
        frame_rate=render["frameRate"],
        first_frame=render["firstFrame"],
        last_frame=render["lastFrame"],
        width=render["width"],
        height=render["height"],
        pixel_aspect=render["pixelAspect"],
        adds_display_values=extras["lightSpace"] == "display",
        ambient=extras["ambientLight"],
        backdrop=backdrop.get("color") or _gradient(backdrop["gradient"]),
        background_image=glb.image(texture["index"]) if texture else None,
        fog=_fog(extras["fog"]) if "fog" in extras else None,
    )


def _gradient(fields: Json) -> Gradient:
    return Gradient(
        sky=Hemisphere(fields["skyColor"], fields["zenithColor"], fields["skySqueeze"]),
        ground=Hemisphere(fields["groundColor"], fields["nadirColor"], fields["groundSqueeze"]),
    )


def _fog(fields: Json) -> Fog:
    return Fog(
        min_distance=fields["minDistance"],
        max_distance=fields["maxDistance"],
        min_amount=fields["minAmount"],
        max_amount=fields["maxAmount"],
        exponent=fields["exponent"],
        color=fields.get("color"),
    )
