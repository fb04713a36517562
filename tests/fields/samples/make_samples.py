#!/usr/bin/env python3
"""Writes the start fields beside this file with the libraries that people save them with.

Each holds LEVELS, MASK or VOLUME, with the first row at y = 0, unless its name starts with `bad`.
"""

import os
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
from PIL import Image

LEVELS = 10 * np.arange(12).reshape(3, 4)
MASK = LEVELS > 45
VOLUME = np.arange(222).reshape(37, 2, 3)


def write_arrays() -> None:
    np.save("levels_uint8.npy", LEVELS.astype(np.uint8))
    np.save("levels_float16.npy", LEVELS.astype(np.float16))
    np.save("levels_int64_fortran.npy", np.asfortranarray(LEVELS))
    np.save("mask.npy", MASK)
    np.savez("levels.npz", LEVELS)
    np.savez_compressed("levels_among_others.npz", x=np.arange(4), phi=LEVELS)
    np.savez_compressed("volume_fortran.npz", np.asfortranarray(VOLUME))
    np.savez("bad_two_arrays.npz", a=LEVELS, b=LEVELS)
    np.save("bad_complex.npy", LEVELS * 1j)


def write_pictures() -> None:
    upright = LEVELS[::-1]
    grey = Image.fromarray(upright.astype(np.uint8))
    grey.save("levels_grey.png")
    grey.convert("RGBA").save("levels_rgba.png")
    grey.convert("RGB").quantize(12).save("levels_palette.png")
    Image.fromarray((upright * 500).astype(np.uint16)).save("sixteen_bits.png")
    Image.fromarray(MASK[::-1]).save("mask.png")
    Image.new("RGB", (4, 3), (200, 100, 0)).save("orange.png")
    Image.new("LA", (4, 3)).save("bad_transparent.png")
    for extension in ("tif", "jpg", "gif", "bmp"):
        grey.save(f"bad.{extension}")


def write_matlab(name: str, array: np.ndarray) -> None:
    """As `save -v7.3` does: a header of 512 bytes, and the array with its axes in reverse."""
    with h5py.File(name, "w", userblock_size=512) as file:
        dataset = file.create_dataset("c", data=array.T.astype(float), compression="gzip")
        dataset.attrs["MATLAB_class"] = np.bytes_("double")
        file["n"] = [[1.0]]
    with Path(name).open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def write_hdf5() -> None:
    with h5py.File("levels_user_block.h5", "w", userblock_size=1024) as file:
        file["phi"] = LEVELS.astype(np.int16)
    with h5py.File("mask.h5", "w") as file:
        file["image/mask"] = MASK
    with h5py.File("volume.h5", "w") as file:
        file.create_dataset("phi", data=VOLUME, chunks=(8, 2, 2), compression="gzip")
    with h5py.File("bad_lzf.h5", "w") as file:
        file.create_dataset("phi", data=LEVELS, compression="lzf")
    write_matlab("levels.mat", LEVELS)
    write_matlab("volume.mat", VOLUME)


def write_tables() -> None:
    table = pd.DataFrame(LEVELS)
    table.to_csv("levels_pandas.csv")
    table.to_csv("levels_pandas_tabs.csv", sep="\t")
    table.to_csv("levels_pandas_no_index.csv", index=False)
    table.to_csv("levels_pandas_no_header.csv", header=False)
    table.to_csv("levels_pandas_named_index.csv", index_label="y")
    pd.DataFrame(LEVELS, [0.125, 0.375, 0.625], [0.125, 0.375, 0.625, 0.875]).to_csv("levels_pandas_coordinates.csv")


if __name__ == "__main__":
    os.chdir(Path(__file__).parent)
    write_arrays()
    write_pictures()
    write_hdf5()
    write_tables()
