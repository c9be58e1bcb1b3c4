"""Whatever happens to a product's headers, the result is a dataset or a CeosError."""

import contextlib
import math
import os
import re
import shutil
import tempfile
import warnings
from pathlib import Path

from hypothesis import Phase, given, note, settings
from hypothesis import strategies as st
from support.products import DATA, records

import gdal_ceos_py
from gdal_ceos_py import samples
from gdal_ceos_py.python_host import python_host
from gdal_ceos_py.reader.dataset_description import describe
from gdal_ceos_py.volume.dataset_names import join_name, split_name
from gdal_ceos_py.volume.files import file_names

# For a longer run with no fixed seed, set CEOS_MUTATIONS to a number of examples.
LONG = int(os.environ.get("CEOS_MUTATIONS", 0))
SEEDED = settings(
    derandomize=not LONG, database=None, deadline=None, phases=[Phase.generate], max_examples=LONG or 200
)
NUMBERS = ["", "0", "1", "-1", "2", "90", "-90", "360", "1e-300", "1e300", "-1e30", "99999999", "nan", "x"]
NUMBER = re.compile(rb" {0,12}-?\d[\d.]{0,17}(?:[DE][-+]\d\d)?")


def mutate(random, path):
    """Put hostile numbers in some fields, or junk near the start of some records, or cut the file."""
    content = bytearray(path.read_bytes())
    starts = [0, 9360] if path.name.isalpha() else [offset for offset, *_ in records(path)]
    fields = list(NUMBER.finditer(bytes(content[: 460 if content[268:269] == b"B" else 200_000])))
    how = random.choice(["fields", "fields", "fields", "junk", "junk", "cut"])
    if how == "cut":
        del content[random.randint(0, len(content)) :]
    elif how == "fields":
        for found in random.sample(fields, min(len(fields), random.choice([1, 4, 20]))):
            width = len(found[0])
            content[found.start() : found.end()] = random.choice(NUMBERS).rjust(width)[:width].encode()
    else:
        for _ in range(random.choice([1, 6])):
            at = random.choice([*starts[:12], starts[-1], random.choice(starts)]) + random.randint(0, 220)
            junk = random.choice(
                [bytes(8), b"\xff" * 4, b"\x7f\xef" * 4, random.randbytes(random.randint(1, 8))]
            )
            content[at : at + len(junk)] = junk
    path.write_bytes(content)


def use(folder, options):
    def told(message):
        assert message.isprintable() and str(folder) in message

    dataset = describe(str(folder), options, python_host(told))
    assert all(math.isfinite(value) for gcp in dataset.gcps for value in gcp)
    assert all(map(math.isfinite, dataset.geotransform or ()))
    whole = gdal_ceos_py.open(folder, partial=options["PARTIAL"] == "YES", reference_incidence=30)
    assert whole.orbit is None or len(whole.orbit.times) > 1
    for name in ["", *list(whole.views)[:5]]:
        with contextlib.suppress(gdal_ceos_py.CeosError):
            view = whole.view(name)
            view.read(1, [(0, min(size, 3)) for size in view.shape])
            view.pixel(*view.lonlat(0.5, 0.5))
            view.line_headers()


@SEEDED
@given(st.randoms(use_true_random=True))
def test_mutated_products(random):
    kind = random.choice(sorted(samples.KINDS))
    options = {"GEOREF": random.choice(["", "", "", "RPC"]), "PARTIAL": random.choice(["YES", "NO"])}
    note(f"{kind} {options}")
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore", gdal_ceos_py.CeosWarning)
        folder = Path(shutil.copytree(DATA / kind, Path(scratch, "scene")))
        paths = sorted(folder.iterdir())
        weights = [
            4 if path.name.upper().startswith(("LE", "SARL", "SHF", "IM", "DAT")) else 1 for path in paths
        ]
        for path in dict.fromkeys(random.choices(paths, weights, k=2)):
            mutate(random, path)
        try:
            use(folder, options)
        except gdal_ceos_py.CeosError as error:
            assert str(folder) in str(error)


@SEEDED
@given(st.text(), st.from_regex(r"[A-Z0-9_]*", fullmatch=True))
def test_any_path_survives_a_dataset_name(path, view):
    assert split_name(join_name(path, view)) == (path, view)


@SEEDED
@given(
    st.lists(st.sampled_from(["LED", "IMG", "HH", "DAT_01", "UHF", "L", *"-_.;1 \\"]) | st.text()).map(
        "".join
    )
)
def test_no_name_has_siblings_outside_its_folder(name):
    siblings = file_names.usual_siblings(name.replace("/", ""))
    assert not [sibling for sibling in siblings if "/" in sibling or not sibling.strip(".")]
