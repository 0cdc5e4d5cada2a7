"""Writes the benchmark scene: red and near infrared bands laid out like Sentinel-2's 10 m cloud-optimised GeoTIFFs."""

import sys
from pathlib import Path

import numpy as np
import rasterio
import rasterio.shutil
from rasterio.transform import from_origin

SIZE = 10980


def patches(random: np.random.Generator, side: int) -> np.ndarray:
    """Squares of `side` cells, each with one value from 0 to 1."""
    count = SIZE // side + 1
    return random.random((count, count), np.float32).repeat(side, 0).repeat(side, 1)[:SIZE, :SIZE]


def write_band(path: Path, cells: np.ndarray, compression: str) -> None:
    grid = {"crs": "EPSG:32617", "transform": from_origin(699960, 4300020, 10, 10), "width": SIZE, "height": SIZE}
    with rasterio.open("", "w", driver="MEM", count=1, dtype="uint16", nodata=0, **grid) as band:
        band.write(cells, 1)
        options = {"blocksize": 1024, "predictor": "yes", "overview_resampling": "average", "num_threads": "all_cpus"}
        rasterio.shutil.copy(band, path, driver="COG", compress=compression, **options)


def main(folder: Path, compression: str) -> None:
    random = np.random.default_rng(2)
    greenness = 0.4 * patches(random, 700) + 0.4 * patches(random, 90) + 0.2 * patches(random, 13)
    # The noise sets how poorly the bands compress.
    for name, base, gain, noise in (("red", 2200, -1500, 100), ("nir", 1800, 2600, 125)):
        cells = base + gain * greenness + noise * random.standard_normal((SIZE, SIZE), np.float32)
        cells = cells.clip(1, 65535).astype("uint16")
        for row in range(1500):
            cells[row, : (1500 - row) // 3] = 0  # the edge of a swath
        write_band(folder / f"{name}.tif", cells, compression)


main(Path(sys.argv[1]), sys.argv[2])
