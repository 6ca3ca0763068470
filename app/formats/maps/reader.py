"""Finds the files of a route map and their formats, and makes one network of them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import PurePosixPath

from app.formats.draft import Draft, refusal
from app.formats.maps import archives, geojson_features, kml, ofds, own_export
from app.formats.maps.drawing import Drawing, Layer
from app.formats.maps.network import build
from app.formats.maps.properties import read_properties
from app.formats.source import Source, Upload
from app.model.faults import Fault, InvalidInputError, listing

_SHAPEFILE = b"\x00\x00\x27\x0a"


def recognises(source: Source) -> bool:
    if source.is_workbook:
        return archives.is_zip(source.data) and archives.holds_map(source.data)
    return source.data.startswith(_SHAPEFILE) or _format(source) is not None


def _format(source: Source) -> str | None:
    if kml.recognises(source):
        return "kml"
    return "ofds" if ofds.recognises(source.json) else "geojson" if geojson_features.recognises(source.json) else None


def check_parts(first: Source, more: Sequence[Upload]) -> None:
    """Refuse a form of several parts, unless it is a map."""
    if any(file.startswith(_SHAPEFILE) for file in (first.data, *(part.data for part in more))):
        raise refusal(archives.SHAPEFILE)
    parts = [first, *(Source(part.data, first.options, 0, first.limits) for part in more)]
    if any(part.is_workbook and not recognises(part) for part in parts) and any(map(recognises, parts)):
        raise refusal("a workbook cannot come with a map. Store the map first, and then the circuits into its network")
    is_map = first.options.format in (None, "geojson", "ofds", "kml", "kmz") and recognises(first)
    if odd := next((part for part in more if not is_map or not (part.name or part.data[:1] in (b"{", b"<"))), None):
        raise refusal(
            f"the form has a second part, {odd.part!r}; send one file, and the options in the query. "
            "Only a route map may come as several files"
        )


def read(source: Source, draft: Draft, file_name: str, more: Sequence[Upload]) -> str:
    """Fill the draft, and return the name of the format."""
    files = _files(source, [Upload(source.data, file_name), *more], draft)
    names = {PurePosixPath(name).name for name, _ in files}
    drawing, formats, standard = Drawing(draft), [], []
    given = None if source.options.format == "kmz" else source.options.format
    for name, file in files:
        prefix = f"{name}, " if len(files) > 1 else ""
        drawing.layers.append(Layer())
        with _naming(prefix):
            if file.data.startswith(_SHAPEFILE):
                raise refusal(archives.SHAPEFILE)
            if (format := given or _format(file)) is None:
                raise refusal("the file is no GeoJSON, OFDS or KML")
            formats.append(format)
            if format == "kml":
                kml.read(file, drawing, prefix, names)
            elif format == "ofds":
                standard.append((prefix, file.json))
            elif len(files) == 1 and not source.options.columns and own_export.recognises(file.json):
                own_export.read(file.json, drawing)
            else:
                geojson_features.read(file.json, drawing, prefix)
            if format == "geojson" and len(files) == 1 and isinstance(title := file.json.get("name"), str):
                draft.name = title
        if len(files) > 1:
            for feature in (*drawing.layers[-1].sites, *drawing.layers[-1].lines):
                feature.folders += (PurePosixPath(name).stem,)
        if file is not source:
            draft.warnings += (prefix + warning for warning in file.warnings)
    if standard:
        drawing.layers.append(Layer())
        ofds.read(standard, drawing, source.options.network)
    elif source.options.network is not None:
        draft.warn("?network= had no effect, as only OFDS holds several networks in a map.")
    try:
        build(*read_properties(drawing, source.options), drawing, source.options.snap_m)
    except InvalidInputError as error:
        raise draft.with_columns(error) from None
    drawing.report()
    return "kmz" if formats[0] == "kml" and archives.is_zip(source.data) else formats[0]


def _files(source: Source, uploads: Sequence[Upload], draft: Draft) -> list[tuple[str, Source]]:
    unpacker, files = archives.Unpacker(source.max_bytes), []
    for number, upload in enumerate(uploads, 1):
        for file in unpacker.unpack(upload.data) if archives.is_zip(upload.data) else [upload]:
            own = source if file.data is source.data else Source(file.data, source.options, 0, source.limits)
            files.append((file.name or f"part {number}", own))
    if unpacker.ignored:
        draft.warn(f"Ignored the files {listing(unpacker.ignored)}.")
    if len(files) > 1:
        draft.warn(f"Read the files {listing([name for name, _ in files])} as one map.")
    return files


@contextmanager
def _naming(prefix: str) -> Iterator[None]:
    """Say which of several files a refusal is about."""
    try:
        yield
    except InvalidInputError as error:
        faults = (Fault(f.pointer, prefix + f.detail.removeprefix(prefix), f.id) for f in error.faults)
        raise InvalidInputError(*faults) from None
