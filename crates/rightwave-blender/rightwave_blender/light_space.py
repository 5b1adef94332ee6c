"""The values in which LightWave added up light."""

from collections.abc import Sequence
from dataclasses import dataclass

from .extras import SceneSettings

# A plain power stands in for the sRGB curve here, since one Math node can compute it.
DISPLAY_GAMMA = 2.2


@dataclass(frozen=True)
class LightSpace:
    """Relates LightWave's levels of light to Blender's, which are linear."""

    gamma: float
    ambient: float
    """The level of the ambient light, as LightWave counted it."""

    @classmethod
    def of_scene(cls, settings: SceneSettings) -> "LightSpace":
        """Return the space that a scene was lit in."""
        gamma = DISPLAY_GAMMA if settings.adds_display_values else 1.0
        return cls(gamma, cls(gamma, 0.0).level_of(settings.ambient))

    def level_of(self, color: Sequence[float]) -> float:
        """Return LightWave's level for a linear colour, as the mean of its channels."""
        return float(sum(part ** (1 / self.gamma) for part in color) / len(color))

    def linear(self, level: float) -> float:
        """Return the linear light that looks as bright as `level` did."""
        return float(max(level, 0.0) ** self.gamma)

    def added_light(self, level: float) -> float:
        """Return the linear light that `level` adds to the ambient light."""
        return self.linear(self.ambient + level) - self.linear(self.ambient)
