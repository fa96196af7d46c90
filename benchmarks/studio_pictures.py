"""Remakes the manual's pictures of the studio: `python -m benchmarks.studio_pictures`."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
from PIL import ImageGrab

from benchmarks.studio import boat_window, settle
from vr4pv.studio.pictures import Framing, render

IMAGES = Path(__file__).parents[1] / "docs" / "images"
TIME = datetime(2021, 10, 8, 13, 40)


def main() -> None:
    with boat_window() as window:
        session, clock = window.session, window.session.clock
        clock.choose_day(TIME.date())
        clock.go_to(session.scenery.almanac.seconds(TIME))
        camera = session.viewpoint.camera(session.scenery, clock.moment)
        camera = replace(camera, azimuth=8.0, elevation=21.0, distance=0.84 * camera.distance)
        session.viewpoint.place(camera.shifted(np.array([0.0, 0.0, 0.1])), clock.moment)
        settle(window)
        window.draw(smooth=True)
        window.native.get_location()  # a round trip, after which the screen has the frame
        ImageGrab.grab().save(IMAGES / "studio.png")
    framing = Framing((800, 560), azimuth=8.0, elevation=21.0, zoom=1.15, tiles=True)
    render(session.scenery.scene, IMAGES / "day.gif", TIME, framing, frames=56)


if __name__ == "__main__":
    main()
