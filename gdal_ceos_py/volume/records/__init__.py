"""CEOS records: layouts as tables, and the reader that finds records in a file.

`read_records` gives the records of a file, and `decode_record` one record from bytes already read. Both take

- a role: "volume", "leader", "image", "trailer", "supplemental" or "null"; for SEASAT's MDA files,
  "universal_header", "sar_header" or "image";
- a dialect, which picks the layouts, such as one of `DIALECTS`.

A `Record` decodes a field when it is first asked for, so that is when an unreadable one is warned of. A field
that is blank, marked as not used, unreadable or not in the layout gives None from the typed getters, but ""
from `text` and () from `group`. Values are in the units of `Record.fields`; only `measure` converts.
"""

from .dialects import DIALECTS, find_layout, load_dialect, suffix_layout
from .header import HEADER_BYTES, Header, read_header
from .layout_notation import Field, Layout
from .record import Record, find_record
from .record_reader import decode_record, read_records

__all__ = [
    "DIALECTS",
    "HEADER_BYTES",
    "Field",
    "Header",
    "Layout",
    "Record",
    "decode_record",
    "find_layout",
    "find_record",
    "load_dialect",
    "read_header",
    "read_records",
    "suffix_layout",
]
