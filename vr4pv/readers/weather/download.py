"""Weather and horizons by latitude and longitude, from PVGIS and NASA POWER, fetched once."""

import atexit
import hashlib
import http.client
import json
import os
import shutil
import ssl
import tempfile
import time
import urllib.error
import urllib.parse
import urllib.request
from collections.abc import Callable
from datetime import date, datetime, timedelta
from functools import cache
from pathlib import Path
from typing import NamedTuple

import platformdirs

from vr4pv.errors import InputError
from vr4pv.readers.text import decode
from vr4pv.readers.weather.columns import read_columns
from vr4pv.readers.weather.formats import read_source
from vr4pv.readers.weather.source import Options

SILENCE_SECONDS = 60.0
"""The longest wait for a server's next byte. Both services compute before they answer."""
TOTAL_SECONDS = 300.0
MAX_BYTES = 100_000_000

_SETTLING = timedelta(days=180)
"""POWER's newest irradiance is months old: a file that ends later is kept for a week only."""
_OUTSIDE_CACHE: dict[Path, Path] = {}
"""Where the downloads lie that the cache did not take."""


class Service(NamedTuple):
    """A server's name and address, and the environment variable that replaces the address."""

    name: str
    url: str
    variable: str


PVGIS = Service("PVGIS", "https://re.jrc.ec.europa.eu/api", "VR4PV_PVGIS_URL")
NASA_POWER = Service("NASA POWER", "https://power.larc.nasa.gov/api", "VR4PV_NASA_POWER_URL")


def pvgis_weather(latitude: float, longitude: float) -> Path:
    """PVGIS's typical year without its terrain's shade, which a scene's horizon supplies."""
    query = _point(latitude, longitude, "lat", "lon") | {"usehorizon": "0", "outputformat": "csv"}
    return _fetch(PVGIS, "tmy", query, _check_weather)


def pvgis_horizon(latitude: float, longitude: float) -> Path:
    """The terrain's horizon, in PVGIS's own CSV: azimuth `A` from south, altitude `H_hor`."""
    query = _point(latitude, longitude, "lat", "lon") | {"outputformat": "csv"}
    return _fetch(PVGIS, "printhorizon", query, _check_horizon)


def nasa_power_weather(latitude: float, longitude: float, first: date, last: date) -> Path:
    """NASA POWER's hours from the first day to the last, in UTC."""
    query = _point(latitude, longitude, "latitude", "longitude") | {
        "start": f"{first:%Y%m%d}",
        "end": f"{last:%Y%m%d}",
        "parameters": "ALLSKY_SFC_SW_DWN,T2M,WS10M,WD10M",
        "community": "re",
        "time-standard": "utc",
        "format": "csv",
    }
    keep = timedelta(days=7) if last > date.today() - _SETTLING else None
    return _fetch(NASA_POWER, "temporal/hourly/point", query, _check_weather, keep)


def days_to_fetch(start: datetime | None, end: datetime | None) -> tuple[date, date]:
    """A period's days and one on either side, for any zone; by default the last settled year."""
    if (either := start or end) is None:
        year = (date.today() - _SETTLING).year - 1
        return date(year, 1, 1), date(year, 12, 31)
    first = start.date() - timedelta(days=1) if start else date(either.year, 1, 1)
    last = end.date() + timedelta(days=1) if end else date(either.year, 12, 31)
    return first, min(last, date.today())


def cache_folder() -> Path:
    """Where downloads are kept: `VR4PV_CACHE`, or else the system's place for caches."""
    usual = platformdirs.user_cache_path("vr4pv", appauthor=False, opinion=False)
    return Path(os.environ.get("VR4PV_CACHE") or usual)


def _point(latitude: float, longitude: float, north: str, east: str) -> dict[str, str]:
    return {north: f"{latitude:.4f}", east: f"{longitude:.4f}"}


def _check_weather(text: str) -> None:
    read_columns(read_source(text, "", Options()).table, 1.0, Options(), monthly=False)


def _check_horizon(text: str) -> None:
    if "H_hor" not in text:
        raise InputError("it holds no horizon")


def _fetch(
    service: Service,
    endpoint: str,
    query: dict[str, str],
    check: Callable[[str], None],
    keep: timedelta | None = None,
) -> Path:
    """The cached file, downloaded first if need be. Only an answer that passes `check` is kept."""
    base = os.environ.get(service.variable, service.url).rstrip("/")
    request = f"{endpoint}?{urllib.parse.urlencode(query)}"
    digest = hashlib.sha256(request.encode()).hexdigest()[:8]
    words = (service.name.split()[0].lower(), endpoint.split("/")[0], *list(query.values())[:2])
    path = cache_folder() / f"{'_'.join(words)}_{digest}.csv"
    path = _OUTSIDE_CACHE.get(path, path)
    cached = path.is_file()
    if cached and (keep is None or time.time() - path.stat().st_mtime < keep.total_seconds()):
        return path
    try:
        content = _get(service, f"{base}/{request}")
    except InputError:
        if cached:
            return path
        raise
    try:
        check(decode(content, ""))
    except InputError as error:
        raise InputError(
            f"{service.name}'s answer cannot be used: {error.cause}",
            "Check the position and the period, and that the network needs no sign-in",
        ) from error
    try:
        _store(content, path)
    except OSError as error:
        try:
            _store(content, spare := _spare_folder() / path.name)
        except OSError:
            raise InputError(
                f"the download cannot be saved ({error.strerror})",
                "Set VR4PV_CACHE to a folder that you can write to",
                str(path.parent),
            ) from error
        _OUTSIDE_CACHE[path] = spare
        return spare
    return path


@cache
def _tls() -> ssl.SSLContext:
    """The system's root certificates and certifi's: python.org's Python on macOS has none."""
    import certifi

    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context


@cache
def _spare_folder() -> Path:
    """Holds this process's downloads where the cache cannot be written."""
    folder = tempfile.mkdtemp(prefix="vr4pv-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _get(service: Service, url: str) -> bytes:
    by_hand = f"download {url} in a browser and name the file in the scene"
    deadline = time.monotonic() + TOTAL_SECONDS
    content = bytearray()
    try:
        with urllib.request.urlopen(url, timeout=SILENCE_SECONDS, context=_tls()) as response:
            while block := response.read1(1 << 16):
                content += block
                if time.monotonic() > deadline:
                    raise TimeoutError
                if len(content) > MAX_BYTES:
                    raise InputError(
                        f"{service.name}'s answer is over {MAX_BYTES / 1e6:g} MB",
                        "Ask for a shorter period",
                    )
            if response.length:
                raise http.client.IncompleteRead(b"")
    except urllib.error.HTTPError as error:
        raise InputError(
            f"{service.name} refuses the request (status {error.code}): {_reason(error)}",
            "Check the position and the period" if error.code < 429 else "Try again later",
        ) from error
    except http.client.HTTPException as error:
        raise InputError(
            f"the download from {service.name} broke off", f"Try again, or {by_hand}"
        ) from error
    except OSError as error:
        reason = getattr(error, "reason", error)
        if isinstance(reason, TimeoutError):
            cause = f"{service.name} timed out"
        else:
            cause = f"{service.name} cannot be reached, so this computer may be offline ({reason})"
        raise InputError(cause, f"Check the connection and try again, or {by_hand}") from error
    return bytes(content)


def _reason(error: urllib.error.HTTPError) -> str:
    """The server's own words, which both services send as JSON."""
    try:
        with error:
            answer = json.loads(error.read(10_000))
        words = answer.get("message") or " ".join(map(str, answer["messages"]))
    except (OSError, ValueError, LookupError, AttributeError, TypeError, http.client.HTTPException):
        words = error.reason
    return "".join(filter(str.isprintable, str(words)))[:300] or "no reason given"


def _store(content: bytes, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        whole = Path(folder) / path.name
        whole.write_bytes(content)
        whole.replace(path)
