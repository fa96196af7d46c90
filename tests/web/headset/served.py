"""A crate at map coordinates that faces east, and a client of the server that holds it."""

import json
import time
from typing import NamedTuple

import numpy as np

from tests.web.horizon.test_server import ask
from vr4pv.scene.reading import load_scene
from vr4pv.web.headset.live import LiveScene
from vr4pv.web.server import TokenServer

TOP = np.array([684_500.0, 5_763_200.0, 0.5])
BARE = """\
format = 1

[site]
latitude = 52
longitude = 5
timezone = "Europe/Amsterdam"

[weather]
clear_sky = true

[period]
start = 2021-06-21
end = 2021-06-22
step = "2h"

[physics]
reflections = false

# It is kept.
[[objects]]
name = "crate"
box = [1.2, 1.6, 0.5]
position = [684500, 5763200, 0]
heading = 90
"""
SCENE = f"""{BARE}
[[cells]]
name = "lid"
on = "crate"
type = "perc"
mounting = "flat-roof"
poses = [{{ position = [0, 0, 0.501], tilt = 0, azimuth = 180 }}]
"""


def on_top(east, north):
    return {"point": (TOP + np.r_[east, north, 0.0]).tolist(), "normal": [0, 0, 1]}


def east_and_north(path):
    """`[cell, 2]`, from the crate's middle. Its y points east, and so its x south."""
    poses = [pose for group in load_scene(path).cells for pose in group.poses]
    return np.reshape([(pose.position[1], -pose.position[0]) for pose in poses], (-1, 2))


class Served(NamedTuple):
    live: LiveScene
    server: TokenServer

    def state(self):
        return json.loads(ask(self.server, "/state", "{}")[1])

    def settled(self):
        """The state once the run has ended."""
        while (state := self.state())["headline"].startswith("Working"):
            time.sleep(0.1)
        return state

    def energy(self):
        """[Wh] of the run that the page shows, once it has ended."""
        self.settled()
        return self.live._result.summary["energy_wh"]

    def send(self, do, route="/command", **keys):
        message = {"do": do, "revision": self.live.revision} | keys
        return ask(self.server, route, json.dumps(message))

    def stop(self):
        self.server.shutdown()
        self.server.server_close()
        self.live.close()
