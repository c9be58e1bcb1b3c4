"""An image stays in its place through slicing and coarsening, or loses its CRS."""

import pickle

import numpy as np
import pyproj
import pytest
import rasterio
from rasterio.transform import GCPTransformer
from support.products import DATA

import gdal_ceos_py
from gdal_ceos_py import CeosError, samples

xarray = pytest.importorskip("xarray")
rioxarray = pytest.importorskip("rioxarray")
pytestmark = pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")

SWATH, ROTATED, NORTH_UP = "jers-pri", "prism-1b2-georeferenced", "alos2-1.5"
CHANGES = {
    "none": lambda image: image,
    "slice": lambda image: image.isel(y=slice(20, 90), x=slice(30, None)),
    "strided and flipped": lambda image: image.isel(y=slice(None, None, -2), x=slice(5, 100, 3)),
    "coarsen": lambda image: image.coarsen(y=7, x=3, boundary="trim").mean(),
    "coarsen from the right": lambda image: image.coarsen(x=7, boundary="trim", side={"x": "right"}).max(),
    "a chain": lambda image: (image.isel(y=slice(9, 89)) * 2.0).coarsen(y=4).mean().isel(x=slice(11, None)),
    "by blocks": lambda image: image.chunk(y=32).map_blocks(abs).compute(),
    "chunked": lambda image: image.chunk(y=32).persist().isel(y=slice(20, 90)),
    "transposed": lambda image: image.transpose().isel(y=slice(20, 90)).transpose(),
    "loaded and pickled": lambda image: pickle.loads(pickle.dumps(image.compute())).isel(x=slice(30, None)),
}


def opened(kind, **options):
    """The scene, with its own pixel coordinates as two more bands. They say where a pixel came from."""
    dataset = xarray.open_dataset(DATA / kind, engine="ceos", **options)
    rows, columns = np.indices((dataset.sizes["y"], dataset.sizes["x"])) + 0.5
    return dataset.assign_coords(row=(("y", "x"), rows), column=(("y", "x"), columns))


def first_band(dataset):
    return next(iter(dataset.data_vars.values()))


def miss(image, kind):
    """In the product's pixels: how far rioxarray's georeferencing is from where the pixels came from."""
    rows, columns = (axis[::7, ::7].ravel() for axis in np.indices(image.row.shape))
    if gcps := image.rio.get_gcps():
        with GCPTransformer(gcps, tps=True) as transformer:
            x, y = transformer.xy(rows, columns)
    else:
        x, y = rasterio.transform.xy(image.rio.transform(), rows, columns)
    crs = pyproj.CRS(image.rio.crs.to_wkt())
    place = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True).transform(x, y)
    column, row = gdal_ceos_py.open(DATA / kind).pixel(*place)
    return np.hypot(column - image.column.values[rows, columns], row - image.row.values[rows, columns]).max()


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize(("kind", "chunks"), [(SWATH, {}), (ROTATED, None)], ids=["swath in Dask", "rotated"])
def test_gcps_and_rotated_transforms_follow_the_image(kind, change, chunks):
    dataset = opened(kind, chunks=chunks)
    for image in (dataset, first_band(dataset)):
        assert miss(CHANGES[change](image), kind) < 0.1


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("kind", [SWATH, ROTATED, NORTH_UP])
def test_georeference_renews_them_from_the_coordinates(kind, change):
    dataset = opened(kind)
    # As a netCDF file gives it back: a plain variable, which goes stale.
    dataset["spatial_ref"] = xarray.Variable((), 0, {"crs_wkt": dataset.spatial_ref.crs_wkt})
    for image in (dataset, first_band(dataset)):
        changed = CHANGES[change](image)
        assert miss(changed.ceos.georeference(), kind) < 0.1
        assert list(changed.spatial_ref.attrs) == ["crs_wkt"]


def test_a_coarsened_swath_reprojects_to_where_the_whole_one_does():
    scene = opened(SWATH, chunks={}, mask_and_scale=False)
    ramp = scene.HH.copy(data=scene.column.values + 1000 * (scene.row.values // 1000 + 1)).astype("float32")
    whole = ramp.rio.reproject("EPSG:4326", nodata=np.nan)
    coarse = ramp.coarsen(y=4, x=4, boundary="trim").mean().rio.reproject_match(whole, nodata=np.nan)
    assert coarse.count() > 0.9 * whole.count()
    assert abs(coarse - whole).max() <= 2.5


def test_a_slice_of_a_rotated_scene_is_written_in_its_place(tmp_path):
    scene = xarray.open_dataset(DATA / ROTATED, engine="ceos")
    part = scene.PAN[20:90, 30:]
    part.rio.to_raster(tmp_path / "part.tif")
    window = scene.PAN.rio.isel_window(rasterio.windows.Window(30, 20, 10, 10))
    with rasterio.open(tmp_path / "part.tif") as written:
        assert written.xy(0, 0) == pytest.approx((scene.xc[20, 30].item(), scene.yc[20, 30].item()), abs=1e-3)
        assert written.crs == scene.rio.crs
        assert window.rio.transform().almost_equals(written.transform)


@pytest.mark.parametrize("kind", [SWATH, ROTATED])
def test_another_change_drops_the_crs_until_it_is_renewed(kind):
    image = first_band(opened(kind))
    listed = image.isel(y=list(range(10, 60, 2)))
    joined = xarray.concat([image[10:30], image[30:50]], "y")
    shuffled = image.isel(x=np.roll(np.arange(image.sizes["x"]), 40))
    for changed in (listed, shuffled, image.pad(x=3)):
        with pytest.raises(rioxarray.exceptions.MissingCRS):
            changed.rio.reproject("EPSG:4326")
        assert "ceos.georeference()" in changed.spatial_ref.comment
    assert miss(listed.ceos.georeference(), kind) < 0.1
    assert miss(joined.ceos.georeference(), kind) < 0.1


@pytest.mark.parametrize("kind", [SWATH, ROTATED, NORTH_UP])
def test_what_cannot_be_placed_is_refused(kind):
    image = first_band(opened(kind))
    for changed, cause in [
        (image.isel(y=[0, 1, 2, 3, 50, 51]), "not evenly spaced"),
        (image.isel(x=[4, 4, 4]), "not evenly spaced"),
        (image[:1], "two rows"),
        (image[5], "dimensions y and x|two rows"),
        (image.pad(x=3), "no position"),
        (image.drop_vars(list(image.coords)), "no coordinates"),
    ]:
        with pytest.raises(CeosError, match=cause):
            changed.ceos.georeference()


@pytest.mark.parametrize(
    "place", [(139.0, 35.0), (179.99, -20.0), (-179.99, 60.0), (20.0, 80.0)], ids=lambda place: str(place)
)
@pytest.mark.parametrize("kind", ["jers-slc", "prism-1b1"])
def test_lon_and_lat_are_the_products_own(tmp_path, kind, place):
    sample = samples.write(kind, tmp_path, centre=place, height=700)
    dataset, product = xarray.open_dataset(sample.path, engine="ceos"), gdal_ceos_py.open(sample.path)
    rows, columns = np.indices(product.shape)[:, ::7, ::11] + 0.5
    lon, lat = dataset.lon[::7, ::11].values, dataset.lat[::7, ::11].values
    column, row = product.pixel(lon, lat, dataset.lon.ellipsoidal_height)
    assert np.hypot(column - columns, row - rows).max() < 0.02
    assert np.ptp(lon) < 30 and lon.min() > -180
    assert np.array_equal(dataset.lon.values[::7, ::11], lon)
    renewed = dataset.coarsen(y=5, x=5, boundary="trim").mean().ceos.georeference()
    assert renewed.rio.crs == dataset.rio.crs


def test_a_swath_survives_a_netcdf_file(tmp_path):
    opened(SWATH, mask_and_scale=False).astype("float32").drop_attrs(deep=False).to_netcdf(
        tmp_path / "scene.nc", engine="scipy"
    )
    with xarray.open_dataset(tmp_path / "scene.nc", decode_coords="all") as stored:
        assert miss(stored, SWATH) < 0.1
        assert miss(stored.HH[40:, 30:].ceos.georeference(), SWATH) < 0.1


def test_dates_stack_along_time():
    scenes = [xarray.open_dataset(DATA / kind, engine="ceos") for kind in ("jers-pri", "alos2-1.5")]
    for scene in scenes:
        assert f"{np.datetime_as_string(scene.time, 'us')}Z" == scene.attrs["CENTER_TIME"]
    stack = xarray.concat([scene.HH.mean() for scene in scenes], "time", coords="minimal", compat="override")
    assert list(stack.time.values) == [scene.time.values for scene in scenes]
