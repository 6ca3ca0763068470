"""Takes a map's files out of a zip or KMZ, in memory and within the size limit."""

import io
import re
import zipfile
import zlib
from pathlib import PurePosixPath

from app.formats.draft import refusal
from app.formats.source import Upload
from app.model.faults import InvalidInputError

SHAPEFILE = "shapefiles are not read. Open it in a GIS such as QGIS, and save it as GeoJSON in WGS 84 (EPSG:4326)"

_SUFFIXES = (".geojson", ".json", ".kml", ".kmz")
_MOST_FILES = 200
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError, OverflowError, OSError)


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def holds_map(data: bytes) -> bool:
    """Tell a map's archive from a workbook, even if it is cut off."""
    try:
        names = zipfile.ZipFile(io.BytesIO(data)).namelist()
    except _DAMAGE:
        return bool(re.search(rb"\.(geojson|kml|kmz|shp)", data[30:1000], re.IGNORECASE))
    is_workbook = any(name in ("[Content_Types].xml", "mimetype") or name.startswith("xl/") for name in names)
    return not is_workbook and any(name.lower().endswith((*_SUFFIXES, ".shp")) for name in names)


class Unpacker:
    """Unpacks archives, all of them together to at most `max_bytes`."""

    def __init__(self, max_bytes: int) -> None:
        self._max_bytes, self._bytes, self._files = max_bytes, 0, 0
        self.ignored: list[str] = []

    def unpack(self, data: bytes, nested: bool = False) -> list[Upload]:
        try:
            archive = zipfile.ZipFile(io.BytesIO(data))
            members = [member for member in archive.infolist() if not _is_litter(member.filename)]
            maps = [member for member in members if member.filename.lower().endswith(_SUFFIXES)]
            self._admit(maps)
            # Reading by size stops a member that unpacks to more than it says.
            files = [Upload(archive.open(one).read(one.file_size + 1), one.filename[-200:]) for one in maps]
        except InvalidInputError:
            raise
        except _DAMAGE:
            raise refusal("the archive is damaged or cut off. Pack or download it again") from None
        others = [member.filename[-200:] for member in members if not member.filename.lower().endswith(_SUFFIXES)]
        if not maps:
            has_shapes = any(name.lower().endswith(".shp") for name in others)
            raise refusal(SHAPEFILE if has_shapes else f"the archive has no file that ends in {', '.join(_SUFFIXES)}")
        self.ignored += (name for name in others if not re.search(r"\.(png|jpe?g|gif|xsl)$", name, re.IGNORECASE))
        if nested and any(is_zip(file.data) for file in files):
            raise refusal("the archives are nested more than two deep. Unpack them")
        return [one for file in files for one in (self.unpack(file.data, True) if is_zip(file.data) else [file])]

    def _admit(self, members: list[zipfile.ZipInfo]) -> None:
        self._bytes += sum(member.file_size for member in members)
        self._files += len(members)
        if self._bytes > self._max_bytes:
            raise refusal(
                f"the archive unpacks to more than {self._max_bytes / 2**20:g} MiB (SURVROUTE_MAX_BODY_MIB). "
                "Simplify the lines, or leave out the layers that are no fibers or sites"
            )
        if self._files > _MOST_FILES:
            raise refusal(f"the archive has more than {_MOST_FILES} map files. Merge them")
        for member in members:
            if member.flag_bits & 1:
                raise refusal("the archive is encrypted. Pack it without a password")
            # The other methods cannot be stopped at a size.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise refusal("the archive has an unusual compression. Pack it with Deflate, the default")


def _is_litter(name: str) -> bool:
    path = PurePosixPath(name.replace("\\", "/"))
    return name.endswith("/") or "__MACOSX" in path.parts or path.name.startswith(".") or path.name == "Thumbs.db"
