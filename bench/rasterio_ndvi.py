"""NDVI statistics with rasterio and NumPy, block by block on several threads. Prints the time and the answer as JSON."""

import json
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import rasterio

red_uri, nir_uri, threads = sys.argv[1], sys.argv[2], int(sys.argv[3])
local = threading.local()


def summarize(window) -> tuple:
    if not hasattr(local, "bands"):
        local.bands = rasterio.open(red_uri), rasterio.open(nir_uri)
    red, nir = (band.read(1, window=window) for band in local.bands)
    valid = (red != 0) & (nir != 0)
    if not valid.all():
        red, nir = red[valid], nir[valid]
    red, nir = red.ravel().astype("float64"), nir.ravel().astype("float64")
    ndvi = nir - red
    nir += red
    ndvi /= nir
    return ndvi.size, ndvi.sum(), ndvi @ ndvi, ndvi.min(initial=np.inf), ndvi.max(initial=-np.inf)


start = time.perf_counter()
with rasterio.open(red_uri) as first:
    windows = [window for _, window in first.block_windows(1)]
with ThreadPoolExecutor(threads) as pool:
    counts, sums, squares, lows, highs = zip(*pool.map(summarize, windows))
mean = sum(sums) / sum(counts)
variance = sum(squares) / sum(counts) - mean**2
answer = {"count": sum(counts), "mean": mean, "variance": variance, "min": min(lows), "max": max(highs)}
print(json.dumps({"seconds": time.perf_counter() - start, "answer": answer}))
