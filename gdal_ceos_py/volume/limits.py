"""Bounds on what a file may claim, each far above any real product. docs/reference/damaged.md lists them."""

RECORD_BYTES = 64 * 2**20
# Records in one volume directory, leader, trailer or supplemental file.
HEADER_RECORDS = 1000
RASTER_SIDE = 2_000_000
SIDECAR_BYTES = 8 * 2**20
# Archives inside archives, and folders below the one that was named.
ARCHIVE_DEPTH = 3
FOLDER_DEPTH = 12
FOLDER_ENTRIES = 50_000
# Files in one folder that are read to find a product whose names follow no scheme.
UNNAMED_FILES = 64
