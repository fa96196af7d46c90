"""The colours of the sky and of its light, chosen for the eye: a night still shows the model."""

from typing import Any

import numpy as np

from vr4pv.studio.scenery import Moment

_ELEVATIONS = (-12.0, -3.0, 3.0, 12.0, 35.0)
# fmt: off
_CLEAR = {
    "zenith": ((.04, .06, .13), (.13, .19, .37), (.27, .41, .66), (.32, .53, .82), (.30, .54, .86)),
    "haze": ((.10, .13, .21), (.42, .40, .50), (.83, .75, .72), (.85, .87, .89), (.83, .89, .95)),
    "glow": ((.10, .13, .21), (.90, .52, .36), (1.0, .72, .42), (1.0, .92, .76), (.97, .98, 1.0)),
    "sun_light": ((0, 0, 0), (.55, .22, .08), (.75, .43, .20), (.76, .63, .44), (.62, .57, .49)),
    "above": ((.06, .08, .14), (.14, .16, .25), (.25, .28, .38), (.35, .40, .49), (.39, .44, .53)),
    "below": ((.03, .04, .06), (.08, .08, .10), (.16, .15, .15), (.27, .26, .24), (.33, .32, .30)),
}
# fmt: on
_OVERCAST = {"zenith": 1.25, "haze": 0.95, "glow": 0.9, "above": 1.35, "below": 1.1}
"""How bright each is under cloud, where it is grey."""


def daylight(moment: Moment, clearness: float) -> dict[str, Any]:
    """Uniforms. Shadows stay faintly under cloud, since their shapes are what is being judged."""
    cloud = 1.0 - clearness
    colors = {}
    for name, table in _CLEAR.items():
        color = np.array([np.interp(moment.elevation, _ELEVATIONS, c) for c in np.transpose(table)])
        if name == "sun_light":
            colors[name] = color * (1.0 - 0.55 * cloud) * moment.sunny
        else:
            grey = color.mean() * _OVERCAST[name] * np.array([0.97, 1.0, 1.04])
            colors[name] = color + 0.8 * cloud * (grey - color)
    return {"sun": moment.sun, "disc": clearness * (moment.elevation > -0.5), **colors}
