"""The formats that are known by their endings, and not read."""

_CSV = "export its tables as CSV"
_GRAPH = "export its edges as CSV, as networkx.to_pandas_edgelist(graph).to_csv(...) does"
_MAP = "export its layers as GeoPackage or CSV"
_ARCHIVE = "unpack it, and give the folder"
_WORKBOOK = "save it as .xlsx"
_DOCUMENT = "copy its table into a workbook, or a CSV file"

#: For the endings of each format, its name and what to do instead.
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
    ".zip .7z .rar .tar .tgz .bz2 .xz .zst": ("an archive", _ARCHIVE),
    ".pdf": ("a PDF document", _DOCUMENT),
    ".doc .docx .odt .rtf": ("a text document", _DOCUMENT),
    ".html .htm": ("a web page", _DOCUMENT),
    ".yaml .yml": ("YAML", "export its tables as CSV or JSON"),
}
_BY_ENDING = {ending: entry for endings, entry in _FORMATS.items() for ending in endings.split()}

#: The endings of documents, pictures, programs and settings, which a folder may hold unremarked.
_NO_TABLE_ENDINGS = (
    ".pdf .doc .docx .odt .rtf .html .htm .md .rst .tex .bib .pptx .png .jpg .jpeg .gif .svg "
    ".py .ipynb .r .jl .m .sh .bat .toml .yaml .yml .ini .cff .log .lock .tmp"
)
HOLD_NO_TABLE = frozenset(_NO_TABLE_ENDINGS.split())


def refusal(ending: str) -> str | None:
    """Why a file with this ending is not read, and what to do; None if no such format is known."""
    if ending not in _BY_ENDING:
        return None
    name, advice = _BY_ENDING[ending]
    return f"is {name}, which modalshift does not read; {advice}"
