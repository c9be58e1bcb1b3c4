"""QGIS's libraries, offscreen, with nothing but `gdal-ceos install`."""

import json

import numpy as np
import pyproj
from support import hosts

SIDE = 500
DRAW = f"""
import json
from osgeo import gdal
from qgis.core import *
from qgis.PyQt.QtCore import QSize

application = QgsApplication([], False)
application.initQgis()

def draw(path, crs, box):
    layer = QgsRasterLayer(path)
    assert layer.isValid(), layer.error().summary()
    layer.dataProvider().histogram(1)
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(QgsCoordinateReferenceSystem.fromProj(crs))
    settings.setOutputSize(QSize({SIDE}, {SIDE}))
    settings.setExtent(QgsRectangle(*box))
    job = QgsMapRendererParallelJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    greys = [[image.pixel(x, y) & 255 for x in range(0, {SIDE}, 5)] for y in range(0, {SIDE}, 5)]
    return gdal.IdentifyDriver(path).ShortName, greys

result = [draw(*request) for request in json.loads(sys.argv[1])]
application.exitQgis()
"""
PRODUCTS = {
    "prism-1b2-georeferenced": {},
    "prism-1b2-geocoded": {"centre": (-70, -75), "projection": "ps"},
    "asnaro2-1.5": {"framing": "georeferenced", "speckle": False},
    "jers-pri": {"speckle": False},
}


def test_products_are_drawn_the_right_way_up_and_left_as_they_were(product, state, tmp_path):
    requests, grounds = [], []
    for kind, options in PRODUCTS.items():
        sample = product(kind, **options).sample
        # A north-up map of the island, in another CRS than the product's.
        crs = "+proj=aeqd +lon_0={} +lat_0={} +datum=WGS84".format(*sample.options.centre)
        projection = pyproj.Proj(crs)
        reach = 0.5 * np.hypot(*projection(*sample.lonlat(0, sample.shape[0] / 2)))
        steps = ((np.arange(0, SIDE, 5) + 0.5) / SIDE * 2 - 1) * reach
        grounds.append(sample.brightness(*projection(*np.meshgrid(steps, -steps), inverse=True)))
        requests.append([str(sample.path), crs, [-reach, -reach, reach, reach]])
    before = state(tmp_path)

    drawn = hosts.QGIS.result(
        DRAW, json.dumps(requests), importable=False, env={"DBUS_SYSTEM_BUS_ADDRESS": "disabled:"}
    )

    for kind, ground, (driver, greys) in zip(PRODUCTS, grounds, drawn):
        assert driver == "CEOS_PY"
        likeness = [
            np.corrcoef(one.ravel(), np.ravel(greys))[0, 1] for one in (ground, ground[::-1], ground[:, ::-1])
        ]
        assert likeness[0] > 0.9, kind
        assert max(likeness[1:]) < 0.75, kind
    assert state(tmp_path) == before
