"""List the files of a network, each with the reader that its ending calls for."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from modalshift.io.cells import workbook
from modalshift.io.cells.delimited import read_delimited
from modalshift.io.cells.json_tables import json_tables
from modalshift.io.cells.layers import map_layers, parquet_table
from modalshift.io.cells.other_formats import HOLD_NO_TABLE, refusal
from modalshift.io.cells.sheet import MOST_BYTES, Sheet, require_size
from modalshift.io.cells.source import DataFile, Kind, Source
from modalshift.io.cells.text import name_and_ending
from modalshift.io.cells.tntp import tntp_table
from modalshift.io.findings import Findings
from modalshift.io.vocabulary.headers import table_named
from modalshift.model import InputError

_TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".tntp")
_OTHER_READERS: dict[str, Callable[[Path, Findings], list[Source]]] = {
    ".json": json_tables,
    ".geojson": json_tables,
    ".jsonl": json_tables,
    ".ndjson": json_tables,
    ".parquet": parquet_table,
    ".geoparquet": parquet_table,
    ".pq": parquet_table,
    ".gpkg": map_layers,
    ".shp": map_layers,
}
#: The files that stand beside a Shapefile's .shp, and are read with it.
_SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qpj", ".shp.xml")


def network_files(path: Path, findings: Findings) -> list[DataFile]:
    """The files of a folder, or the tables of one file."""
    if not path.exists():
        raise InputError(f"{path}: no such folder or file")
    if path.is_dir() and not _is_geodatabase(path):
        entries = sorted(path.iterdir())
        return [data_file(entry, findings) for entry in entries if _may_hold_data(entry)]
    return _tables_of_one_file(path, findings)


def _tables_of_one_file(path: Path, findings: Findings) -> list[DataFile]:
    """Each table of a file that is the whole network. If it has only one, that is the links."""
    file = data_file(path, findings)
    sources = file.sources
    if len(sources) > 1:
        sources = [source for source in sources if not source.is_empty]
    if len(sources) != 1:
        return [DataFile.of(source, file.kind) for source in sources]
    (only,) = sources
    if table_named(only.name) not in (None, "links") and not findings.reading.table:
        raise InputError(f"{path}: give the folder that holds this table, or a file of links")
    files = [DataFile.of(only, role="links", reason="it is the only table")]
    config = path.with_name("config.csv")
    if file.name == "link" and config.is_file():  # GMNS keeps its units there.
        files.append(data_file(config, findings))
    return files


def data_file(path: Path, findings: Findings) -> DataFile:
    """A file, which is not opened yet."""
    name, _ = name_and_ending(path)
    return DataFile(
        name=name,
        label=path.name,
        opener=partial(_open, path, findings),
        kind=_kind_of(path),
        size=path.stat().st_size if path.is_file() else 0,
        role=tntp_table(path.name),
        reason="TNTP names its files so",
    )


def read_sheet(path: Path, findings: Findings) -> Sheet:
    """One table from a file of its own. Of several, it is the first."""
    sources = data_file(path, findings).sources
    content = sources[0].content if sources else Sheet(path.stem, path.name, [])
    if isinstance(content, InputError):
        raise content
    for notice in content.notices:
        findings.notice(content.label, notice)
    return content


def _kind_of(path: Path) -> Kind:
    _, ending = name_and_ending(path)
    if ending in _OTHER_READERS or refusal(ending):
        return Kind.OTHER
    if path.is_dir():
        return Kind.UNKNOWN
    is_zipped = path.suffix.lower() == ".gz"
    if ending in _TEXT_ENDINGS or ending in workbook.SUFFIXES or is_zipped:
        return Kind.PLAIN
    return Kind.UNKNOWN


def _is_geodatabase(folder: Path) -> bool:
    """Esri's format is a folder, and counts as one file."""
    return folder.suffix.lower() == ".gdb"


def _open(path: Path, findings: Findings) -> list[Source]:
    name, ending = name_and_ending(path)
    if reason := refusal(ending):
        raise InputError(reason)
    if path.is_dir():
        raise InputError("is a folder within the network's; move any table up to have it read")
    require_size("bytes", path.stat().st_size, MOST_BYTES)
    if ending in workbook.SUFFIXES:
        return workbook.worksheets(path)
    if ending in _OTHER_READERS:
        return _OTHER_READERS[ending](path, findings)
    return [Source(name, path.name, partial(read_delimited, path, findings))]


def _may_hold_data(path: Path) -> bool:
    """False for hidden files, documents, programs, and folders without tables."""
    if path.name.startswith((".", "~$", "__")):
        return False
    if path.is_dir():
        return _is_geodatabase(path) or _has_tables(path)
    if path.exists() and not path.is_file():  # A pipe would never end.
        return False
    for part in _SHAPEFILE_PARTS:
        if path.name.lower().endswith(part):
            stem = path.name[: -len(part)]
            return not any(path.with_name(stem + shp).exists() for shp in (".shp", ".SHP"))
    return path.suffix.lower() not in HOLD_NO_TABLE


def _has_tables(folder: Path) -> bool:
    endings = {*_TEXT_ENDINGS, *workbook.SUFFIXES, *_OTHER_READERS}
    return any(name_and_ending(entry)[1] in endings for entry in folder.glob("*"))
