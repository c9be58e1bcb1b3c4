"""Text from a file, or in a path, stays text in VRT XML and in dataset names."""

import os

import pytest
from support import hosts

TEXTS = [
    '</MDI></Metadata><VRTRasterBand dataType="Byte"/>',
    "a&amp;b & <![CDATA[ ]]> <!-- '",
    "what?bands=2&a_srs=EPSG:4326",
    " %s%n 日本語",
]
FOLDERS = ['a&b <c> "d"', "e?f=g", "h:i;j", " k%s", "l'{m}", "<VRTRasterBand>", "日本語"]


@pytest.mark.parametrize("way", ["serve", "save"])
@pytest.mark.parametrize("host", [hosts.SYSTEM_RASTERIO, hosts.NEWEST], ids=str)
def test_metadata_band_names_and_units(host, way, tmp_path):
    found = host.result(
        f"""
        import rasterio
        from driver import handmade
        from gdal_ceos_py.model.band_recipes import Band
        recipe, result = handmade.stored("pixels", "Byte").recipe, []
        for text in sys.argv[1:]:
            items = {{"": {{"KEY": text, "A=B:<C>": "1"}}}}
            bands = [Band(text, recipe, items, unit=text)]
            name = handmade.{way}("dataset", recipe, metadata=items, bands=bands)
            with rasterio.open(name) as it:
                result.append([it.count, it.tags(), it.tags(1), *it.descriptions, *it.units])
        """,
        *TEXTS,
        cwd=tmp_path,
    )
    for text, (count, tags, band_tags, description, unit) in zip(TEXTS, found):
        assert count == 1
        # GDAL may drop the blanks that begin a text.
        assert [description.strip(), unit.strip()] == [text.strip()] * 2
        assert {key: value.strip() for key, value in tags.items()} == {"KEY": text.strip(), "A_B_<C>": "1"}
        assert band_tags == tags


@pytest.mark.parametrize("host", [hosts.SYSTEM_RASTERIO, hosts.NEWEST], ids=str)
def test_paths_in_views_and_vrts(host, copy_of, tmp_path):
    folders = [copy_of("asnaro2-1.5", name).folder for name in FOLDERS]
    distinct = host.result(
        """
        import rasterio, rasterio.shutil
        from gdal_ceos_py.cli.vrt import command
        seen = []
        for folder in sys.argv[1:]:
            with rasterio.open(f'CEOS_PY:"{folder}"') as whole:
                [name] = [it for it in whole.tags(ns="CEOS_VIEWS").values() if it.endswith(":SIGMA0")]
            rasterio.shutil.copy(name, "copy.vrt", driver="VRT")
            command.main([name, "portable.vrt", "--overwrite"], standalone_mode=False)
            seen += [rasterio.open(it).read().tobytes() for it in (name, "copy.vrt", "portable.vrt")]
        result = len(seen), len(set(seen))
        """,
        *folders,
        cwd=tmp_path,
    )
    assert distinct == [3 * len(FOLDERS), 1]


@pytest.mark.parametrize("kind", ["asnaro2-1.5", "prism-1b2-geocoded", "seasat-raw"])
def test_a_path_that_is_not_utf8(copy_of, kind):
    def checksums(folder):
        return hosts.run("gdalinfo", "-checksum", folder).stdout.split("Checksum=")[1].split()[0]

    assert checksums(copy_of(kind, os.fsdecode(b"caf\xe9")).folder) == checksums(hosts.SAMPLES / kind)
