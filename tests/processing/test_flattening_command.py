"""`convert --flatten` with other flags, in batches, and the files that it writes."""

import shutil

import numpy as np
import pytest
import rasterio
from processing.test_convert_scansar import scansar
from processing.test_flattening import CENTRE, NO_DATA, converted, flattened, plane
from support.commands import refused, run, snapshot
from support.products import DATA
from support.terrain import small_scene

FLAGS = "--view", "GAMMA0", "--flatten", "--dem-heights", "ellipsoid", "--resolution", 200


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    """A product, and a DEM."""
    folder = tmp_path_factory.mktemp("flattening")
    sample = small_scene(folder / "scene", centre=CENTRE)
    return sample.folder, plane(CENTRE, 5, 90).write_dem(folder / "dem.tif", cell=300)


def test_the_beams_of_scansar_on_level_ground_keep_their_gamma0(tmp_path):
    sample = scansar(tmp_path / "scene", bursts=True)
    dem = plane(sample.options.centre, 0, 0).write_dem(tmp_path / "dem.tif", reach=200_000, cell=5000)
    gamma0, angle, mask = flattened(sample, dem, tmp_path / "map.tif", view="GAMMA0_DB")
    unflattened = converted(sample, dem, tmp_path / "plain.tif", view="GAMMA0_DB")
    np.testing.assert_allclose(gamma0, unflattened, atol=0.05)
    np.testing.assert_array_equal(mask, np.where(np.isfinite(gamma0), 0, NO_DATA))
    np.testing.assert_array_equal(np.isfinite(angle), np.isfinite(gamma0))


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--view GAMMA0", "needs --dem"),
        ("--dem dem.tif", "needs --view GAMMA0"),
        ("--dem dem.tif --view SIGMA0", "needs --view GAMMA0"),
        *(
            (f"--dem dem.tif --view GAMMA0 {flag}", f"cannot go with {flag}")
            for flag in ("--no-warp", "--mosaic", "--focus")
        ),
    ],
)
def test_what_cannot_go_with_it_is_named(tmp_path, flags, words):
    done = run("convert", DATA / "alos2-1.1", tmp_path / "map.tif", "--flatten", *flags.split(), code=2)
    assert f"--flatten {words}" in done.err and not list(tmp_path.iterdir())


def test_a_failure_leaves_nothing(scene, tmp_path):
    assert "no height anywhere" in refused(
        "convert", DATA / "alos2-1.1", tmp_path / "a.tif", "--dem", scene[1], *FLAGS
    )
    assert not list(tmp_path.iterdir())


def test_a_companion_is_as_safe_as_the_output(scene, tmp_path):
    command = "convert", scene[0], tmp_path / "map.tif", "--dem", scene[1], *FLAGS
    shutil.copy(scene[1], tmp_path / "map_mask.tif")
    (tmp_path / "map_local_incidence.tif").write_text("notes")
    before = snapshot(tmp_path)
    assert "map_mask.tif: exists; --overwrite" in refused(*command)
    assert "map_local_incidence.tif: exists and is not a TIFF" in refused(*command, "--overwrite")
    assert snapshot(tmp_path) == before

    (tmp_path / "map_local_incidence.tif").unlink()
    (tmp_path / "map_mask.tif.aux.xml").write_text("<PAMDataset/>")
    run(*command, "--overwrite")
    assert set(snapshot(tmp_path)) == {"map.tif", "map_local_incidence.tif", "map_mask.tif"}
    with rasterio.open(tmp_path / "map_mask.tif") as mask:
        assert (mask.dtypes, mask.nodata, mask.descriptions) == (("uint8",), NO_DATA, ("MASK",))
        assert mask.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG" and "2 layover" in mask.tags(1)["LEGEND"]


def test_a_batch_resumes_and_keeps_flattened_maps_apart(scene, tmp_path):
    command = "convert", scene[0], tmp_path, "--dem", scene[1], "--jobs", 1, *FLAGS
    run(*(word for word in command if word != "--flatten"))
    assert "1 written" in run(*command).err
    whole = snapshot(tmp_path)
    [output] = tmp_path.glob("*_GAMMA0_FLATTENED.tif")
    assert len(whole) == 4 and "1 already there" in run(*command).err

    output.unlink()
    assert "1 written" in run(*command).err and snapshot(tmp_path) == whole
    output.with_name(f"{output.stem}_mask.tif").unlink()
    assert "exists; --overwrite" in run(*command, code=1).err


def test_the_view_comes_from_the_name_and_not_from_a_word_in_a_path(tmp_path):
    flags = tmp_path / "gamma0.tif", "--flatten", "--dem", tmp_path / "absent.tif"
    for product in (DATA / "alos2-1.1", 'CEOS_PY:"gamma0/scene":SIGMA0'):
        assert "needs --view GAMMA0" in run("convert", product, *flags, code=2).err
    assert "absent.tif" in run("convert", f'CEOS_PY:"{DATA / "alos2-1.1"}":gamma0_db', *flags, code=1).err
