"""The formats of pictures, and encoding films."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image

from vr4pv.errors import InputError
from vr4pv.simulation.run import Progress

Frame = Callable[[int], Image.Image]

_PICTURES = (".png", ".jpg", ".jpeg", ".webp")
_CODECS = {".mp4": "libx264", ".mov": "libx264", ".webm": "libvpx-vp9"}
_FILM_RATE, _GIF_RATE = 16.0, 12.5
_UNNOTICED = 6
"""In a GIF, a pixel stays as it is until a channel has changed by more than this, of 255."""


def is_film(path: Path) -> bool:
    """Whether a name is that of a film; an InputError if it is that of no picture either."""
    films = (".gif", *_CODECS)
    if path.suffix.lower() not in (*_PICTURES, *films):
        mend = f"End it with {', '.join(_PICTURES)} for a picture, or {', '.join(films)} for a film"
        raise InputError("this name does not say what to write", mend, str(path))
    return path.suffix.lower() in films


def write_film(path: Path, frame: Frame, count: int, progress: Progress) -> None:
    """`frame(number)` gives each picture, and may be asked for one more than once."""

    def counted(number: int) -> Image.Image:
        progress(number / count)
        return frame(number)

    if path.suffix.lower() == ".gif":
        _write_gif(path, counted, count, _palette(frame, count))
    else:
        _write_video(path, counted, count)


def _palette(frame: Frame, count: int) -> Image.Image:
    """One for the whole film, so that what stands still does not flicker."""
    samples = [np.asarray(frame(int(number))) for number in np.linspace(0, count - 1, 9)]
    colors, counts = np.unique(np.reshape(samples, (-1, 3))[::5], axis=0, return_counts=True)
    # By the root of its count, the wide sky does not take the colours that small cells need.
    weighted = np.repeat(colors, np.sqrt(counts).astype(int), axis=0)
    return Image.fromarray(weighted[None]).quantize(255, kmeans=2)


def _write_gif(path: Path, frame: Frame, count: int, palette: Image.Image) -> None:
    shown = np.array(frame(0), np.int16)
    pictures = []
    for number in range(count):
        wanted = np.asarray(frame(number), np.int16)
        changed = np.abs(wanted - shown).max(axis=2) > _UNNOTICED
        shown[changed] = wanted[changed]
        picture = Image.fromarray(shown.astype(np.uint8))
        pictures.append(picture.quantize(palette=palette, dither=Image.Dither.NONE))
    first, *rest = pictures
    first.save(path, save_all=True, append_images=rest, duration=1000 / _GIF_RATE, loop=0)


def _write_video(path: Path, frame: Frame, count: int) -> None:
    import imageio_ffmpeg

    first, codec = frame(0), _CODECS[path.suffix.lower()]
    try:
        film = imageio_ffmpeg.write_frames(
            path,
            first.size,
            fps=_FILM_RATE,
            codec=codec,
            quality=None,
            macro_block_size=2,
            ffmpeg_log_level="error",
            output_params=["-crf", "20"],
        )
        film.send(None)
    except RuntimeError as error:
        raise InputError(
            "films need ffmpeg, which is missing", "Install it, or write a GIF"
        ) from error
    try:
        for number in range(count):
            film.send((frame(number) if number else first).tobytes())
    finally:
        film.close()
