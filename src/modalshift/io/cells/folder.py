"""List the files of a network, each with the reader that its ending calls for.

A format that is known by its ending, and is not read, is refused with advice.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from modalshift.io.cells.records import json_tables, map_layers, parquet_table
from modalshift.io.cells.sheet import DataFile, FileKind, Sheet, Source
from modalshift.io.cells.text import name_and_ending, read_delimited, tntp_table
from modalshift.io.cells.workbook import SUFFIXES, worksheets
from modalshift.io.findings import Findings
from modalshift.io.limits import MOST_BYTES, require_size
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

_CSV = "export its tables as CSV"
_GRAPH = "export its edges as CSV, as networkx.to_pandas_edgelist(graph).to_csv(...) does"
_MAP = "export its layers as GeoPackage or CSV"
_WORKBOOK = "save it as .xlsx"
_DOCUMENT = "copy its table into a workbook, or a CSV file"

#: For the endings of each format that is not read, its name and what to do instead.
_FORMATS = {
    ".graphml": ("GraphML", _GRAPH),
    ".gexf": ("GEXF", _GRAPH),
    ".gml": ("GML", _GRAPH),
    ".dot .gv": ("a Graphviz graph", _GRAPH),
    ".osm .pbf": ("OpenStreetMap data", "build a graph with OSMnx, and export its edges as CSV"),
    ".kml .kmz": ("KML", _MAP),
    ".gpx": ("GPX", _MAP),
    ".fgb": ("FlatGeobuf", _MAP),
    ".topojson": ("TopoJSON", _MAP),
    ".gdb": ("an Esri geodatabase", _MAP),
    ".dbf": ("a dBASE table", "keep its .shp beside it, or export it as CSV"),
    ".omx": ("an Open Matrix file", "export each matrix as CSV"),
    ".mtx": ("a Matrix Market file", "export it as CSV, with the columns from, to and a figure"),
    ".sqlite .sqlite3 .db": ("an SQLite database", _CSV),
    ".duckdb": ("a DuckDB database", _CSV),
    ".mdb .accdb": ("an Access database", _CSV),
    ".feather .arrow": ("an Arrow file", "export it as Parquet or CSV"),
    ".orc": ("an ORC file", "export it as Parquet or CSV"),
    ".h5 .hdf5 .hdf": ("HDF5", _CSV),
    ".nc": ("NetCDF", _CSV),
    ".mat": ("a MATLAB file", _CSV),
    ".npy .npz": ("a NumPy file", _CSV),
    ".pkl .pickle .gpickle": ("a Python pickle", _CSV),
    ".rds .rda .rdata": ("R data", _CSV),
    ".dta": ("a Stata file", _CSV),
    ".sav": ("an SPSS file", _CSV),
    ".sas7bdat": ("a SAS file", _CSV),
    ".gdx": ("GAMS data", _CSV),
    ".xml": ("XML", _CSV),
    ".xlsb": ("a binary Excel workbook", _WORKBOOK),
    ".numbers": ("a Numbers workbook", _WORKBOOK),
    ".fods": ("a flat OpenDocument workbook", _WORKBOOK),
    ".zip .7z .rar .tar .tgz .bz2 .xz .zst": ("an archive", "unpack it, and give the folder"),
    ".pdf": ("a PDF document", _DOCUMENT),
    ".doc .docx .odt .rtf": ("a text document", _DOCUMENT),
    ".html .htm": ("a web page", _DOCUMENT),
    ".yaml .yml": ("YAML", "export its tables as CSV or JSON"),
}
_REFUSED = {ending: entry for endings, entry in _FORMATS.items() for ending in endings.split()}

#: The endings of documents, pictures, programs and settings, which a folder may hold unremarked.
_NO_TABLE_ENDINGS = (
    ".pdf .doc .docx .odt .rtf .html .htm .md .rst .tex .bib .pptx .png .jpg .jpeg .gif .svg "
    ".py .ipynb .r .jl .m .sh .bat .toml .yaml .yml .ini .cff .log .lock .tmp"
)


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
        sources = [source for source in sources if not source.content.is_empty]
    if len(sources) != 1:
        return [source.as_file(file.kind) for source in sources]
    (only,) = sources
    if table_named(only.name) not in (None, "links") and not findings.reading.table:
        raise InputError(f"{path}: give the folder that holds this table, or a file of links")
    files = [only.as_file(FileKind.PLAIN, role="links", reason="it is the only table")]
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
    if content.fault:
        raise InputError(content.fault)
    for notice in content.notices:
        findings.notice(content.label, notice)
    return content


def _kind_of(path: Path) -> FileKind:
    _, ending = name_and_ending(path)
    if ending in _OTHER_READERS or ending in _REFUSED:
        return FileKind.OTHER
    has_plain_ending = ending in _TEXT_ENDINGS or ending in SUFFIXES or path.suffix.lower() == ".gz"
    return FileKind.PLAIN if has_plain_ending and not path.is_dir() else FileKind.UNKNOWN


def _is_geodatabase(folder: Path) -> bool:
    """Esri's format is a folder, and counts as one file."""
    return folder.suffix.lower() == ".gdb"


def _open(path: Path, findings: Findings) -> list[Source]:
    name, ending = name_and_ending(path)
    if ending in _REFUSED:
        format_name, advice = _REFUSED[ending]
        raise InputError(f"is {format_name}, which modalshift does not read; {advice}")
    if path.is_dir():
        raise InputError("is a folder within the network's; move any table up to have it read")
    require_size("bytes", path.stat().st_size, MOST_BYTES)
    if ending in SUFFIXES:
        return worksheets(path)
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
    return path.suffix.lower() not in _NO_TABLE_ENDINGS.split()


def _has_tables(folder: Path) -> bool:
    endings = {*_TEXT_ENDINGS, *SUFFIXES, *_OTHER_READERS}
    return any(name_and_ending(entry)[1] in endings for entry in folder.glob("*"))
