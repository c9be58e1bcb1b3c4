"""The benchmark runs, and its peers compute what the driver does. Nothing here is timed."""

import sys

from support import hosts


def test_every_table_has_rows():
    for program in "gdalinfo", "gdal_translate", "gdalwarp":
        hosts.run(program, "--version")
    command = sys.executable, "-m", "benchmarks", "--shrink", 500, "--rounds", 1
    tables = hosts.run(*command, cwd=hosts.ROOT, home=hosts.stock_home()).stdout.split("\n## ")[1:]
    assert [table.count("\n| ") - 1 for table in tables] == [15, 5, 18, 4, 3, 7, 4, 5, 8, 1, 1, 6, 3]
