"""A model's XML, from wherever the user holds it."""

import codecs
import os
from typing import Any, NamedTuple, Optional
from xml.etree import ElementTree

from ._errors import refusal
from ._sources import is_path, path_of

NAME_OF_TEXT = b"<model>"


class ModelSource(NamedTuple):
    path: bytes
    # None if it is read from the path.
    xml: Optional[bytes]
    reads_folder: bool


def is_xml(given: Any) -> bool:
    if isinstance(given, str):
        return given.lstrip("\ufeff \t\r\n").startswith("<")
    marks = (b"<", b"\0<", codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    return isinstance(given, bytes) and given.lstrip().startswith(marks)


def bytes_of(xml: Any) -> bytes:
    """The mark overrules a declared encoding, which text has left behind."""
    if not isinstance(xml, str):
        return bytes(xml)
    return codecs.BOM_UTF8 + xml.removeprefix("\ufeff").encode("utf-8", "surrogatepass")


def serialised(tree: Any) -> bytes:
    if type(tree).__module__.startswith("lxml"):
        import lxml.etree

        return bytes(lxml.etree.tostring(tree, encoding="utf-8"))
    return bytes(ElementTree.tostring(tree.getroot() if hasattr(tree, "getroot") else tree, encoding="utf-8"))


def model_source_of(given: Any, folder: Any) -> ModelSource:
    """XML that is in no file may include files only if there is a `folder`."""
    name, home = NAME_OF_TEXT, None
    if is_xml(given) or isinstance(given, (bytearray, memoryview)):
        xml = bytes_of(given)
    elif is_path(given):
        if folder is not None:
            raise refusal("usage", "folder= is for a model that is in no file", "allow= adds a folder to a file's own")
        return ModelSource(path_of("a model", given), None, True)
    elif hasattr(given, "read"):
        xml = bytes_of(given.read())
        if is_path(path := getattr(given, "name", None)) and os.path.isfile(path or ""):
            home, name = os.path.split(path_of("a model", path))
    elif hasattr(given, "getroot") or ElementTree.iselement(given):
        xml = serialised(given)
    else:
        hint = "give a path, XML text or bytes, a file, or an ElementTree element"
        raise refusal("usage", f"cannot read a model from {type(given).__name__}", hint)
    if folder is not None:
        home = path_of("folder=", folder)
        if not os.path.isdir(home):
            raise refusal("usage", f"{os.fsdecode(home)!r} is no folder", "name the one that has the model's files")
    return ModelSource(os.path.join(home or b"", name), xml, home is not None)
