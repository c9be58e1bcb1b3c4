"""Draws the pictures of the how-to pages into docs/images. It needs matplotlib.

Run it in a folder in which all the how-to pages have been followed.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import rasterio
from matplotlib.patches import Rectangle

import gdal_ceos_py

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
PANEL_INCHES = 2.8


def show(axes, path, title, band=1, decibels=False, limits=(None, None)):
    with rasterio.open(path) as dataset:
        values, (left, bottom, right, top) = dataset.read(band, masked=True), dataset.bounds
    values = 10 * np.ma.log10(values) if decibels else values
    low, high = limits
    axes.imshow(values, "gray", vmin=low, vmax=high, extent=(left, right, bottom, top))
    axes.set_title(title, fontsize=10)


def panels(count, width=PANEL_INCHES):
    _, row = plt.subplots(
        1, count, figsize=(count * width, PANEL_INCHES + 0.3), squeeze=False, layout="tight"
    )
    for axes in row[0]:
        axes.set_axis_off()
    return row[0]


def save(name):
    plt.savefig(IMAGES / f"{name}.png", dpi=90)


def main():
    [axes] = panels(1)
    axes.imshow(plt.imread("picture.png"))
    save("first-look")

    for axes, path, title in zip(panels(2), ("flat.tif", "ortho.tif"), ("Without a DEM", "With --dem")):
        show(axes, path, title)
        axes.set(xlim=(450_700, 459_700), ylim=(4_035_000, 4_044_000))
    save("prism-map")

    before, after, angle = panels(3)
    with rasterio.open("gamma0.tif") as flattened:
        level = np.nanmedian(flattened.read(1))
    limits = level - 10, level + 8
    show(before, "unflattened.tif", "With --dem", limits=limits)
    show(after, "gamma0.tif", "With --dem and --flatten", limits=limits)
    show(angle, "gamma0_local_incidence.tif", "Local incidence angle")
    save("flattened-backscatter")

    raw, focused = panels(2)
    raw.imshow(abs(gdal_ceos_py.open("data_samples/jers-raw").read()), "gray")
    raw.set_title("Raw echoes", fontsize=10)
    show(focused, "map.tif", "convert --focus")
    save("raw-echoes")

    [axes] = panels(1, 2 * PANEL_INCHES)
    show(axes, "mosaic.tif", "convert --mosaic", decibels=True, limits=limits)
    with rasterio.open("box.tif") as box:
        left, bottom, right, top = box.bounds
    axes.add_patch(Rectangle((left, bottom), right - left, top - bottom, fill=False, color="orange"))
    save("clip-and-mosaic")

    dates = sorted(folder.name for folder in Path("practice/dates").iterdir())
    for band, (axes, date) in enumerate(zip(panels(len(dates)), dates), 1):
        show(axes, "stack.tif", date, band, decibels=True, limits=limits)
    save("time-series")


if __name__ == "__main__":
    main()
