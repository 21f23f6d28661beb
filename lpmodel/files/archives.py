"""The zip archive that an xlsx or ods workbook is."""

import io
import zipfile

from lpmodel.errors import FileFormatError
from lpmodel.files import limits

ZIP_MAGIC = b"PK\x03\x04"


def open_archive(name: str, data: bytes) -> zipfile.ZipFile:
    """The archive, if what it declares is within the limits. Read its members with `read_member`."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    size = sum(member.file_size for member in archive.infolist())
    if size > limits.TABLE_BYTES:
        raise FileFormatError(f"{name} holds more than the limit of {limits.TABLE_BYTES // limits.MIB} MiB.")
    if size > max(limits.TRUSTED_WORKBOOK_BYTES, limits.WORKBOOK_EXPANSION * len(data)):
        raise FileFormatError(f"{name} expands past the limit of {limits.WORKBOOK_EXPANSION} times its size.")
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in archive.infolist()):
        raise FileFormatError(f"{name} is compressed as no workbook is. Save it again from a spreadsheet program.")
    return archive


def read_member(archive: zipfile.ZipFile, member: str) -> bytes:
    """No more is unpacked than the member declares, which `ZipFile.read` does not promise."""
    with archive.open(member) as stream:
        xml = stream.read(archive.getinfo(member).file_size + 1)
    if xml[:2] in (b"\xff\xfe", b"\xfe\xff", b"<\0", b"\0<") or b"<!DOCTYPE" in xml:  # entities expand without bound
        raise ValueError(f"{member} is not plain XML in UTF-8")
    return xml
