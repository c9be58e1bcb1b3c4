"""What a notebook shows of a product."""

import base64
import re
import shutil
from html.parser import HTMLParser

import numpy as np
import pytest
import rasterio
from support.commands import run
from support.products import DATA, cut, image_of, line_offset, product

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")


def picture_in(html):
    [encoded] = re.findall(r"base64,([^\"]+)", html)
    with rasterio.MemoryFile(base64.b64decode(encoded)) as file, file.open() as picture:
        return picture.read()


def tags_in(html):
    found = set()
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: found.add(tag)
    parser.feed(html)
    return found


@pytest.mark.parametrize("kind", sorted(path.name for path in DATA.iterdir() if path.is_dir()))
def test_every_sample_shows_its_facts_and_views(kind):
    opened = product(DATA / kind, warns=None)
    html = opened._repr_html_()
    for text in (opened.metadata["MISSION"], opened.metadata["PRODUCT_LEVEL"], *opened.views):
        assert f">{text}<" in html
    if "focus()" not in html and opened.bands:
        assert max(picture_in(html).shape) <= 256
    is_raw = opened.metadata["PRODUCT_LEVEL"] in ("1.0", "RAW")
    assert ("focus()" in html) == (is_raw and bool(opened.bands))


@pytest.mark.parametrize("kind", ["alos2-1.5", "jers-pri"])
def test_the_picture_is_the_quicklook(kind, tmp_path):
    run("quicklook", DATA / kind, tmp_path / "look.png", "--size", 256)
    with rasterio.open(tmp_path / "look.png") as quicklook:
        assert np.array_equal(picture_in(product(DATA / kind)._repr_html_()), quicklook.read())


def test_a_long_scene_is_sampled_and_leaves_no_row_blank(write):
    *_, alpha = picture_in(product(write("jers-pri", height=3001).path)._repr_html_())
    assert alpha.any(axis=1).all()


def test_a_truncated_product_says_so(write):
    sample = write("jers-pri")
    cut(image_of(sample), line_offset(image_of(sample), 100))
    html = product(sample.path, warns="cut short")._repr_html_()
    assert "cut short" in html and "img" not in tags_in(html)


def test_names_are_escaped_and_a_folder_lists_its_products(tmp_path):
    for kind in ("jers-pri", "ers-pri"):
        shutil.copytree(DATA / kind, tmp_path / f"<script>{kind}")
    html = product(tmp_path)._repr_html_()
    assert "script" not in tags_in(html) and "&lt;script&gt;ers-pri" in html
