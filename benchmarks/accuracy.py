"""How far each of GDAL's warping methods is from the truth, on synthetic scenes of real size.

Run `python -m benchmarks.accuracy`. It needs rasterio, and prints the table in
docs/reference/georeferencing.md.
The truth is the sample writer's forward simulation, which shares no code with the reader.
"""

from __future__ import annotations

import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.transform import GCPTransformer, RPCTransformer

import gdal_ceos_py
from gdal_ceos_py import samples

SCENES: dict[str, tuple[str, dict[str, Any]]] = {
    "PRISM 1B1, joined": ("prism-1b1", {}),
    "AVNIR-2 1B1": ("avnir2-1b1", {}),
    "ASNARO-2 1.1 stripmap": ("asnaro2-1.1", {}),
    "ASNARO-2 1.1 spotlight": ("asnaro2-1.1", {"mode": "spotlight"}),
    "ASNARO-2 1.1 ScanSAR": ("asnaro2-1.1-scansar", {}),
    "PALSAR 1.1": ("palsar-1.1", {}),
    "ALOS-2 1.1": ("alos2-1.1", {}),
    "JERS-1 PRI": ("jers-pri", {}),
    "JERS-1 IMM": ("jers-imm", {}),
    "JERS-1 SLC": ("jers-slc", {}),
    "SEASAT PRI": ("seasat-pri", {}),
    "SEASAT SLC": ("seasat-slc", {}),
    "ERS PRI": ("ers-pri", {}),
    "ERS SLC": ("ers-slc", {}),
    "RADARSAT-1 SGF": ("radarsat1-sgf", {}),
    "PALSAR 1.0": ("palsar-1.0", {}),
    "JERS-1 RAW": ("jers-raw", {}),
    "SEASAT RAW": ("seasat-raw", {}),
}
LATITUDES = (35.0, 70.0)


def probes(shape: tuple[int, int]) -> tuple[Any, Any]:
    """Pixel coordinates all over the raster, and closer together near its edges, where splines err most."""
    near = np.linspace(0, 0.03, 12)
    fractions = np.concatenate([near, np.linspace(0.037, 0.963, 37), 1 - near])
    return tuple(
        grid.ravel() for grid in np.meshgrid(*(0.5 + fractions * (size - 1) for size in shape[::-1]))
    )


def errors(sample: samples.Sample) -> tuple[int, list[float]]:
    """The number of GCPs, and the largest error in pixels of: no flag, -tps, -rpc, and Product.pixel."""
    columns, rows = probes(sample.shape)
    lon, lat = sample.lonlat(columns, rows)
    with rasterio.open(sample.path) as dataset, rasterio.open(sample.path, GEOREF="RPC") as fitted:
        gcps, rpcs = dataset.gcps[0], fitted.rpcs
    found = []
    for transformer in (GCPTransformer(gcps), GCPTransformer(gcps, tps=True), RPCTransformer(rpcs)):
        with transformer:
            found.append(transformer.rowcol(lon, lat, zs=np.zeros_like(lon), op=lambda value: value)[::-1])
    found.append(gdal_ceos_py.open(sample.path).pixel(lon, lat))
    return len(gcps), [float(np.hypot(x - columns, y - rows).max()) for x, y in found]


def main() -> None:
    gdal_ceos_py.register()
    warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
    print("| Product | Size | GCPs | No flag | `-tps` | `GEOREF=RPC` | `Product.pixel` |")
    print("|---|---|---|---|---|---|---|")
    for name, (kind, options) in SCENES.items():
        results = []
        for latitude in LATITUDES:
            with tempfile.TemporaryDirectory() as folder:
                scene = {"centre": (20.0, latitude), "full_size": True, "sparse": True, **options}
                sample = samples.write(kind, Path(folder, kind), **scene)
                results.append(errors(sample))
        counts, misses = zip(*results)
        plain, *exact = zip(*misses)
        cells = [" / ".join(map(str, counts)), " / ".join(f"{miss:.1f}" for miss in plain)]
        cells += [f"{max(pair):.3f}" for pair in exact]
        print(f"| {name} | {sample.shape[1]} x {sample.shape[0]} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
