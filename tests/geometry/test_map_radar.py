"""The radar geometry of map-projected SAR, against the swath that each sample's map was made from."""

import numpy as np
import pytest
from rasterio.transform import RPCTransformer
from support.products import SUMMARY, edit, opened, probes, product, refusal

MAPS = [
    ("alos2-1.5", {}),
    ("alos2-1.5", {"look": "left", "polynomials": "blank", "framing": "georeferenced"}),
    ("palsar-1.5", {"projection": "ps", "centre": (20.0, 78.0), "polynomials": "zero"}),
    ("asnaro2-1.5", {"scene_height": 1500.0}),
    ("asnaro2-1.5", {"projection": "mercator", "centre": (179.99, -17.0), "polynomials": "blank"}),
]


@pytest.mark.parametrize(("kind", "options"), [*MAPS, ("alos2-2.1", {})], ids=str)
def test_incidence_follows_the_orbit(write, kind, options):
    sample = write(kind, **options)
    rows, columns = np.indices(sample.shape) + 0.5
    with opened(sample.path, VIEW="INCIDENCE") as dataset:
        assert dataset.transform.to_gdal() == pytest.approx(sample.transform, abs=0.01)
        np.testing.assert_allclose(dataset.read(1), sample.incidence(columns, rows), atol=0.002)
        np.testing.assert_allclose(product(sample.path, view="INCIDENCE").read(), dataset.read(1), atol=1e-4)


def test_incidence_needs_an_orbit_that_sees_the_map(write):
    assert "has no view INCIDENCE" in refusal(write("alos2-1.5", state_vectors=False).path, VIEW="INCIDENCE")
    other_side, steeper = write("alos2-1.5"), write("alos2-1.5")
    edit(other_side.leader, SUMMARY, {477: " -90.000"})
    edit(steeper.leader, SUMMARY, {485: "  20.000"})
    for sample in (other_side, steeper):
        assert "has no view INCIDENCE" in refusal(sample.path, VIEW="INCIDENCE")


def test_jaxas_own_leader_gives_the_incidence_that_it_states(shared):
    view = product(shared / "real/alos2-1.5-utm", "cut short", view="INCIDENCE")
    row, column = (size // 2 for size in view.shape)
    centre = view.read(1, ((row, row + 1), (column, column + 1))).item()
    assert centre == pytest.approx(float(view.metadata["INCIDENCE_ANGLE"]), abs=0.1)


def test_three_state_vectors_serve_asfs_geocoded_scansar(shared):
    leader = shared / "real/radarsat1-asf-scansar-geocoded/R105291246P4S029.L"
    assert "INCIDENCE" in product(leader, None).views


@pytest.mark.parametrize(("kind", "options"), MAPS, ids=str)
def test_the_rpc_of_level_1_5_follows_height(write, kind, options):
    sample = write(kind, full_size=True, sparse=True, **options)
    lon, lat = sample.lonlat(*probes(sample.shape, 9))
    with opened(sample.path, GEOREF="RPC") as dataset, RPCTransformer(dataset.rpcs) as transformer:
        for height in (-400.0, sample.options.scene_height, 3000.0, 9000.0):
            true_columns, true_rows = sample.simulate(*sample.displaced(lon, lat, height))
            rows, columns = transformer.rowcol(lon, lat, zs=np.full_like(lon, height), op=lambda value: value)
            inside = (true_columns > 0) & (true_columns < sample.shape[1])
            assert inside.sum() > 8
            assert np.hypot(columns - true_columns, rows - true_rows)[inside].max() < 0.05


def test_the_rpc_of_level_2_1_is_flat(write):
    with opened(write("alos2-2.1").path, "level 2.1, which is already corrected", GEOREF="RPC") as dataset:
        assert not any(np.take(dataset.rpcs.samp_num_coeff, [3, 5, 6]))
