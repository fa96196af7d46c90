"""How large a model may be. Each limit is checked before the memory is spent."""

import zipfile
from dataclasses import dataclass

from vr4pv.errors import InputError


@dataclass(frozen=True)
class Limit:
    """The most of something that a model may have."""

    most: int
    what: str
    mend: str = "Export a simpler model, or only what stands near the cells"

    def check(self, count: float) -> None:
        """Raise an InputError if `count` is over the limit."""
        if count > self.most:
            cause = f"the model has {int(count):,} {self.what}; the limit is {self.most:,}"
            raise InputError(cause, self.mend)


FILE_BYTES = Limit(4_000_000_000, "bytes")
UNPACKED_BYTES = Limit(2_000_000_000, "bytes when unpacked")
PACKING = Limit(200, "unpacked bytes for each packed one", "It is damaged: export it again")
TRIANGLES = Limit(50_000_000, "triangles, with its instances")
INSTANCES = Limit(1_000_000, "instances")
NESTING = Limit(100, "levels of groups or more", "Flatten it, and see that no group holds itself")
TEXTURE_PIXELS = Limit(80_000_000, "pixels in one texture", "Scale the image down")

_HARMLESS_BYTES = 20_000_000


def check_archive(archive: zipfile.ZipFile) -> None:
    """Refuse a zip bomb. Python unpacks no member beyond the size that the archive states."""
    members = archive.infolist()
    unpacked = sum(member.file_size for member in members)
    UNPACKED_BYTES.check(unpacked)
    if unpacked > _HARMLESS_BYTES:
        PACKING.check(unpacked / max(sum(member.compress_size for member in members), 1))


def check_exchange_file(data: bytes) -> None:
    """Refuse a STEP or IFC file that is cut off: their parsers read on without a word."""
    if b"END-ISO-10303-21" not in data[-4096:]:
        raise damaged("it does not end with END-ISO-10303-21")


def damaged(cause: str) -> InputError:
    """The error for a file that breaks its format's rules."""
    return InputError(f"the file is cut off or damaged: {cause}", "Export or copy it again")
