"""From a file's bytes to its table: its kind, and the encoding of a text."""

import codecs
import re
from dataclasses import replace

from lrdviz.io.formats import archives, arrays, json_tables, workbooks
from lrdviz.io.formats.logs import read_log
from lrdviz.io.ledger import Ledger
from lrdviz.io.steering import Steering
from lrdviz.io.tables.columns import Table
from lrdviz.io.tables.frames import read_frame
from lrdviz.io.text.delimited import read_delimited

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1251", "cp932", "gb18030", "cp949"]
# Text from a web page is padded with no-break spaces. Those between thousands alone part no cells.
_NO_BREAK_BLANK = re.compile(rb"(?<!\d)\xc2\xa0|\xc2\xa0(?!\d{3}(?!\d))")
_NOT_TEXT = "The file is not text, nor any other kind that can be read."
_PICTURE = re.compile(rb"\x89PNG|II[*+]\0|MM\0[*+]|\xff\xd8\xff|GIF8[79]a")
# How each begins, its name, and what opens it
_NOT_READ = (
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", "xarray"),
    (rb"MATLAB 7\.3 MAT", "a MATLAB 7.3 file", "MATLAB, and save it with -v7"),
    (rb"\x89HDF\r\n|\x0e\x03\x13\x01", "an HDF or NetCDF-4 file", "xarray or h5py"),
    (rb"RD[AXB][23]\n|[XAB]\n\0\0\0[\x02\x03]", "an R data file (.rda or .rds)", "R"),
    (rb"ARROW1\0|FEA1", "a Feather file", "pandas"),
    (rb"SQLite format 3\0", "an SQLite database", "pandas"),
    (rb"<stata_dta>|\$FL[23]@|\0{12}\xc2\xea\x81", "a Stata, SPSS or SAS file", "pandas"),
    (rb"GRIB.{3}[\x01\x02]", "a GRIB file", "xarray"),
    (rb"RIFF.{4}WAVE", "a WAV file", "scipy.io.wavfile"),
    (rb"SIMPLE  = {20}T", "a FITS file", "astropy"),
    (rb"0 {7}.{160}\d\d\.\d\d\.\d{4}\.\d\d\.", "an EDF file", "MNE"),
    (rb"\x80[\x02-\x05][\x95(\]}c]", "a Python pickle", "Python if you trust it"),
    (rb"%PDF-\d", "a PDF", "a viewer"),
    (rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd", "a 7z, RAR or Zstandard archive", "an unpacker"),
    (rb".{257}ustar[\0 ]", "a tar archive", "an unpacker"),
    (rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype html|html|\?xml)", "a web page or XML", "a spreadsheet"),
)


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(data: bytes) -> str:
    """Digits are the same in all of them, so a wrong guess can only garble names."""
    others = re.sub(r"[\0-\x7f]", "", data[: 2**16].decode(errors="replace"))
    if others and others.count("\ufffd") <= len(others) / 2:
        return "utf-8-sig"  # with a stray byte
    if not re.search(rb"[\x80-\xff]{3}", data[: 2**16]):
        return "cp1252"  # lone accents, °, µ and no-break spaces
    import charset_normalizer

    lines = [line for line in data[: 2**16].splitlines() if not line.isascii()]
    guess = charset_normalizer.from_bytes(b"\n".join(lines), cp_isolation=_CODE_PAGES).best()
    return guess.encoding if guess else "cp1252"


def as_utf8(data: bytes, notes: list[str]) -> bytes:
    wide = _wide_encoding(data[:2000])
    if wide:
        data = data.decode(wide, errors="replace").encode()
    elif not data.isascii():
        try:
            data = data.decode("utf-8-sig").encode()
        except UnicodeDecodeError:
            encoding = _code_page(data)
            notes.append(f"Some bytes are not UTF-8. Names were read as {encoding.removesuffix('-sig')}.")
            data = data.decode(encoding, errors="replace").encode()
    if b"\xc2\xa0" in data[: 2**16] and _NO_BREAK_BLANK.search(data[: 2**16]):
        data = data.replace("\xa0".encode(), b" ")
    data = data.rstrip(b"\0\x1a")
    if b"\0" in data and data.count(b"\0") <= min(10, len(data) // 500):
        data = data.replace(b"\0", "\ufffd".encode())  # a stray one spoils only its own cell
    if b"\0" in data or len(re.findall(rb"[\x01-\x08\x0e-\x1a]", data[:2000])) > 20:
        raise ValueError(f"{_NOT_TEXT} It may be damaged; save it again as CSV.")
    if b"\r" in data:
        data = re.sub(rb"\r+\n", b"\n", data) if b"\r\r\n" in data else data.replace(b"\r\n", b"\n")
        data = data.replace(b"\r", b"\n")
    return data


def contents_of(data: bytes, steering: Steering, notes: list[str]) -> tuple[bytes, Steering]:
    """What a compressed file or a plain zip holds."""
    data = archives.unpacked(data)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        archive = archives.opened_zip(data)
        if not {"xl/workbook.xml", "content.xml", "[Content_Types].xml"} & set(archive.namelist()):
            data, sheet = archives.table_in(archive, steering.sheet, notes)
            data, steering = archives.unpacked(data), replace(steering, sheet=sheet)
    if not data or data.isspace():
        raise ValueError("The file is empty.")
    return data, steering


def _sheets(data: bytes) -> list[workbooks.Sheet] | None:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return workbooks.xls_sheets(data)
    if not data.startswith(b"PK\x03\x04"):
        return None
    archive = archives.opened_zip(data)
    sheets_of = workbooks.ods_sheets if "content.xml" in archive.namelist() else workbooks.xlsx_sheets
    return sheets_of(data, archive)


def is_picture(data: bytes) -> bool:
    return bool(_PICTURE.match(data))


def table_of(data: bytes, steering: Steering, ledger: Ledger) -> Table:
    if is_picture(data):
        raise ValueError(
            "This is an image, not a table. To measure a height map, as a grey PNG or a TIFF, "
            "use the Surfaces page or lrdviz roughness."
        )
    for start, name, opener in _NOT_READ:
        if re.match(start, data[:600], re.DOTALL):
            raise ValueError(
                f"This is {name}, which is not read. Open it with {opener}, and save the table as CSV."
            )
    if sheets := _sheets(data):
        return workbooks.read_workbook(sheets, steering, ledger)
    if data.startswith(b"\x93NUMPY"):
        return read_frame(arrays.read_npy(data), steering, ledger)
    if data[124:128] in (b"\0\x01IM", b"\x01\0MI"):
        return read_frame(arrays.read_mat(data, steering.sheet, ledger.notes), steering, ledger)
    if data.startswith(b"PAR1") and not data[4:8].isalnum() and b"\0" in data[:4096]:
        return read_frame(arrays.read_parquet(data), steering, ledger)
    text = as_utf8(data, ledger.notes)
    if steering.separator is None and steering.header is None:
        if json_tables.looks_like_json(text):
            return read_frame(json_tables.read_json(text, steering.sheet, ledger.notes), steering, ledger)
        if log := read_log(text, steering, ledger):
            return log
    return read_delimited(text, steering, ledger)
