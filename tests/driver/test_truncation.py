"""A line that the file lacks is an error on every path by which GDAL reads, and never zeros."""

import os
import shutil
import tarfile

import pytest
from support import hosts

SETTINGS = {"default": {}, "one-big-read": {"GDAL_ONE_BIG_READ": "YES", "GTIFF_DIRECT_IO": "YES"}}
TRUNCATED = [
    ("alos2-1.5", ""),
    ("alos2-1.5", "SIGMA0_DB"),
    ("asnaro2-1.1", "AMPLITUDE"),
    ("prism-1b1", "RADIANCE"),
    ("palsar-1.0", ""),
    ("palsar-1.0", "IQ"),
]


def cut(product):
    image = [path for path in product.files if path.name.startswith("IMG")][-1]
    os.truncate(image, image.stat().st_size // 2)
    return image


@pytest.mark.parametrize("settings", SETTINGS)
@pytest.mark.parametrize("host", hosts.RASTERIOS, ids=str)
def test_every_recipe(host, settings, tmp_path):
    succeeded = host.result(
        """
        import numpy, rasterio
        from driver import handmade, reads
        result = {}
        for case, make in handmade.TRUNCATED.items():
            recipe, values = make()
            for way in [handmade.serve] if case == "decoded" else [handmade.serve, handmade.save]:
                name = way(case, recipe)
                top = rasterio.open(name).read(1, window=((0, 40), (0, recipe.width)))
                numpy.testing.assert_allclose(top, values[:40], rtol=2e-5)
                result[f"{way.__name__} {case}"] = reads.reads_that_succeed(name)
        """,
        cwd=tmp_path,
        env=SETTINGS[settings],
    )
    assert len(succeeded) == 13
    assert {case: reads for case, reads in succeeded.items() if reads} == {}


@pytest.mark.parametrize("settings", SETTINGS)
@pytest.mark.parametrize("host", [hosts.SYSTEM_RASTERIO, hosts.NEWEST], ids=str)
def test_products_and_their_views_in_folders_and_archives(host, settings, copy_of, tmp_path):
    names = []
    for number, (kind, view) in enumerate(TRUNCATED):
        product = copy_of(kind, str(number))
        cut(product)
        archive = shutil.make_archive(product.folder, "gztar" if number % 2 else "zip", product.folder)
        names += [f'CEOS_PY:"{path}":{view}'.rstrip(":") for path in (product.folder, archive)]
    code = "from driver import reads; result = [reads.reads_that_succeed(name) for name in sys.argv[1:]]"
    assert host.result(code, *names, env=SETTINGS[settings]) == [[]] * len(names)


@pytest.mark.parametrize("settings", SETTINGS)
@pytest.mark.parametrize("host", hosts.RASTERIOS, ids=str)
def test_a_file_that_shrinks_while_it_is_open(host, settings, tmp_path):
    succeeded = host.result(
        """
        import os
        from driver import handmade, reads
        result = {}
        for case in "UInt16", "Byte", "wide", "decoded":
            make = handmade.CASES[case][0] if case != "decoded" else lambda: handmade.decoded("a", width=8401)
            path = make().recipe.path
            name = handmade.serve(case + "-dataset", make().recipe)
            shrink = lambda: os.truncate(path, os.path.getsize(path) // 2)
            result[case] = reads.reads_that_succeed(name, before_opening=make, after_opening=shrink)
        """,
        cwd=tmp_path,
        env=SETTINGS[settings],
    )
    assert succeeded == {"UInt16": [], "Byte": [], "wide": [], "decoded": []}


@pytest.mark.parametrize("kind", ["asnaro2-1.5", "prism-1b2-geocoded"])
def test_an_archive_that_ends_early(copy_of, kind, tmp_path):
    product = copy_of(kind)
    with tarfile.open(tmp_path / "scene.tar", "w") as archive:
        for path in sorted(product.files, key=lambda path: path.name.startswith("IMG")):
            archive.add(path, path.name)
    os.truncate(tmp_path / "scene.tar", os.path.getsize(tmp_path / "scene.tar") - 30_000)
    assert hosts.run("gdal_translate", "scene.tar", "out.tif", cwd=tmp_path, check=False).returncode == 1


def test_block_reads_and_statistics(product):
    image = cut(product)
    errors = hosts.OSGEO.result(
        """
        from osgeo import gdal
        gdal.UseExceptions()
        result = []
        for attempt in (
            lambda band: band.ReadBlock(0, 0),
            lambda band: band.ComputeRasterMinMax(False),
            lambda band: band.GetHistogram(approx_ok=False),
            lambda band: band.GetMaskBand().ReadRaster(),
            lambda band: band.Checksum(),
        ):
            dataset = gdal.Open(sys.argv[1])
            try:
                result.append(str(attempt(dataset.GetRasterBand(1)))[:50])
            except RuntimeError as error:
                result.append("refused")
        """,
        image,
    )
    assert errors == ["refused"] * 5


@pytest.mark.parametrize("program", ["gdal_translate", "gdalwarp"])
def test_programs_fail_and_name_the_file(product, program, tmp_path):
    image = cut(product)
    done = hosts.run(program, product.folder, tmp_path / "out.tif", check=False)
    assert done.returncode
    assert f"ERROR 3: {image}: truncated: only the first 59 of 120 lines" in done.stderr
