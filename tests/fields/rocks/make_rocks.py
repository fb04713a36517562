#!/usr/bin/env python3
"""Writes the permeabilities beside this file with xarray, netCDF4, h5py, NumPy, GDAL (rasterio) and resdata.

Each holds the array that its name starts with, as [y, x] or [z, y, x] from the origin on. A name that starts with `bad`
must be refused, and one that starts with `doubtful` must get a warning. A `mask` has two values.
"""

import os
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import rasterio
import xarray as xr
from cwrap import open as open_stream
from resdata import ResDataType
from resdata.grid import GridGenerator
from resdata.resfile import ResdataKW

PLANE = 1.0 + np.arange(16).reshape(4, 4)
VOLUME = 1.0 + np.arange(24).reshape(2, 3, 4)
LAYERS = np.where(np.arange(16).reshape(4, 4) < 8, 100.0, 1.0)
RISING = np.array([5.0, 15, 25, 35])
FALLING = RISING[::-1]


def save(name: str, array: xr.DataArray, engine: str = "netcdf4", **encoding: object) -> None:
    array.to_dataset(name="K").to_netcdf(name, engine=engine, encoding={"K": encoding})


def on_map(values: np.ndarray) -> xr.DataArray:
    return xr.DataArray(values, {"y": RISING, "x": RISING}, ("y", "x"))


def write_xarray() -> None:
    layers, plane = on_map(LAYERS), on_map(PLANE)
    save("layers_y_falls.nc", layers.sortby("y", ascending=False))
    save("layers_x_first.nc", layers.T)
    save("layers_packed.nc", layers, dtype="int16", scale_factor=0.01, _FillValue=-32768)
    save("plane_offset.nc", plane, dtype="int8", scale_factor=0.25, add_offset=20, _FillValue=-128)
    save("plane_unsigned.nc", plane, dtype="int8", _Unsigned="true", scale_factor=0.125, _FillValue=-1)
    save("plane_lon_lat.nc", plane[::-1, ::-1].T.rename(x="longitude", y="latitude"), "h5netcdf", zlib=True)
    save("plane_no_coordinates.nc", xr.DataArray(PLANE.T, dims=("x", "y")))
    save("plane_one_time.nc", plane[::-1].expand_dims(time=[np.datetime64("2020-01-01")], band=[1]))
    save("plane_section.nc", xr.DataArray(PLANE[::-1].T, {"y": RISING, "depth": RISING}, ("y", "depth")))
    save("plane_other_coordinate.nc", xr.DataArray(PLANE[::-1], {"northing": ("a", FALLING)}, ("a", "b")))
    save("volume_xyz.nc", xr.DataArray(VOLUME.T, dims=("x", "y", "z")))
    save("volume_yzx.nc", xr.DataArray(VOLUME[:, ::-1].swapaxes(0, 1), {"y": FALLING[:3]}, ("y", "z", "x")))
    save("volume_depth.nc", xr.DataArray(VOLUME[::-1], {"depth": [1000, 1002]}, ("depth", "y", "x")))
    save("profile_y.nc", xr.DataArray([4.0, 3, 2, 1], {"y": FALLING}))
    save("doubtful_uneven.nc", plane.assign_coords(y=[0, 1, 10, 100]))
    save("bad_fill.nc", plane.where(plane != 7)[::-1], dtype="float32", _FillValue=1e20)
    save("bad_unsorted.nc", plane.assign_coords(y=[0, 2, 1, 3]))
    save("bad_times.nc", xr.DataArray(VOLUME, dims=("time", "y", "x")))
    save("bad_classic.nc", plane, "scipy")


def write_netcdf4() -> None:
    def write(name: str, values: np.ndarray, kind: str = "f4", **attributes: object) -> None:
        with netCDF4.Dataset(name, "w") as file:
            for axis, said in (("b", {"axis": "X"}), ("a", {"positive": "down"})):
                file.createDimension(axis, 4)
                file.createVariable(axis, "f4", (axis,))[:] = RISING
                file[axis].setncatts(said)
            file.createDimension("ends", 2)
            file.createVariable("a_bnds", "f4", ("a", "ends"))[:] = RISING[:, None] + [-5, 5]
            file.createVariable("rock", kind, ("b", "a"))[:] = values[::-1].T
            file["rock"].setncatts(attributes)

    write("plane_attributes.nc", PLANE, valid_range=np.float32([1, 16]))
    write("bad_default_fill.nc", np.ma.masked_equal(PLANE, 7))
    write("bad_default_integer.nc", np.ma.masked_equal(PLANE, 7), "i2")
    write("bad_missing_value.nc", PLANE, missing_value=np.float32([99, 7]))
    write("bad_valid_max.nc", np.where(PLANE == 7, 999, PLANE), valid_max=np.float32(100))


def write_axis_names() -> None:
    def section(name: str, **attributes: str) -> xr.DataArray:
        return xr.DataArray(PLANE[::-1], {name: (name, RISING, attributes)}, (name, "x"))

    save("plane_deptht.nc", section("deptht"))
    save("plane_long_name.nc", section("z", long_name="Depth below the surface"))
    save("plane_layers_down.nc", section("layer", positive="down"))
    save("plane_layer_depths.nc", section("layer").assign_coords(depth=("layer", RISING)))
    save("plane_xi_yi.nc", xr.DataArray(PLANE.T, dims=("xi", "yi")))
    save("plane_unnamed.nc", xr.DataArray(PLANE))
    x, y = np.meshgrid(RISING, FALLING, indexing="ij")
    mesh = {"nav_lon": (("i", "j"), x), "nav_lat": (("i", "j"), y)}
    save("plane_mesh.nc", xr.DataArray(PLANE[::-1].T, mesh, ("i", "j")))
    save("doubtful_layers.nc", xr.DataArray(PLANE, {"layer": [1, 2, 3, 4]}, ("layer", "x")))
    save("doubtful_names.nc", xr.DataArray(PLANE, dims=("i", "j")))


def write_default_fills() -> None:
    def write(name: str, values: np.ndarray, kind: str, **attributes: float) -> None:
        with netCDF4.Dataset(name, "w") as file:
            file.createDimension("y", 4)
            file.createDimension("x", 4)
            file.createVariable("K", kind, ("y", "x")).setncatts(attributes)
            file["K"][:] = values

    masked = np.ma.masked_equal(PLANE, 7)
    for kind in ("u2", "u4", "u8", "i8"):
        write(f"bad_default_{kind}.nc", masked, kind)
    write("bad_default_packed_byte.nc", masked, "u1", scale_factor=0.5)
    write("doubtful_byte.nc", masked, "u1")
    write("mask_u1.nc", 255 * (PLANE == 7), "u1")
    write("mask_u2.nc", 65535 * (PLANE == 7), "u2")


def write_coordinate_arrays() -> None:
    edges = np.arange(5.0)
    np.savez("plane_lat_lon.npz", K=PLANE[::-1], lon=RISING, lat=FALLING, x_range=[0, 40], x_velocity=PLANE % 3)
    np.savez("plane_capitals.npz", K=PLANE[::-1, ::-1], X=FALLING, Y=FALLING)
    np.savez("plane_depth.npz", K=PLANE[::-1], x=RISING, depth=RISING)
    np.savez("plane_edges.npz", K=PLANE[::-1], x=edges, y=edges[::-1])
    x, y = np.meshgrid(RISING, FALLING, indexing="ij")
    np.savez("plane_meshgrid.npz", K=PLANE[::-1].T, X=x, Y=y, x=RISING, y=FALLING)
    x, y = np.meshgrid(edges, edges, indexing="ij", sparse=True)
    np.savez("plane_sparse_meshgrid.npz", K=PLANE.T, x=x, y=y)
    x, y, depth = np.meshgrid(RISING, RISING[:3], RISING[:2])
    np.savez("volume_meshgrid.npz", K=VOLUME[::-1].transpose(1, 2, 0), x=x, y=y, depth=depth)
    with h5py.File("plane_grid_group.h5", "w") as file:
        file["rock/K"], file["grid/lon"], file["grid/lat"] = PLANE[::-1], RISING, FALLING
        file["other/y"] = RISING
    with h5py.File("plane_matlab.h5", "w") as file:  # the layout of MATLAB's save -v7.3
        for name, values in (("K", PLANE[::-1]), ("x", RISING[None]), ("y", FALLING[None])):
            file.create_dataset(name, data=values.T).attrs["MATLAB_class"] = np.bytes_("double")
    x, y = np.meshgrid(RISING, RISING)
    np.savez("doubtful_rotated.npz", K=PLANE, x=x + y / 2, y=y - x / 2)
    np.savez("doubtful_slope.npz", K=PLANE, height=x)
    np.savez("doubtful_length.npz", K=PLANE, y=np.arange(9.0))
    np.savez("doubtful_unsorted.npz", K=PLANE, y=[0, 2, 1, 3])
    np.savez("doubtful_opposed.npz", K=PLANE, y=RISING, lat=FALLING)


def write_h5py() -> None:
    with h5py.File("plane_labels.h5", "w") as file:
        rock = file.create_dataset("rock/perm", data=PLANE.T, fillvalue=7)
        rock.dims[0].label, rock.dims[1].label = "x", "y"
        file["rock/porosity"] = PLANE / 100
    with h5py.File("plane_lists.h5", "w") as file:
        file["K"], file["y"] = PLANE[::-1], FALLING
    with h5py.File("layers_packed.nc") as source, h5py.File("layers_copied.h5", "w") as file:
        source.copy("K", file)  # without the dimension scales that it refers to
    with h5py.File("bad_virtual.h5", "w") as file:
        layout = h5py.VirtualLayout((4, 4), float)
        layout[:] = h5py.VirtualSource("plane_lists.h5", "K", (4, 4))
        file.create_virtual_dataset("phi", layout)
    with h5py.File("bad_link.h5", "w") as file:
        file["phi"] = h5py.ExternalLink("plane_lists.h5", "K")
    with h5py.File("bad_external.h5", "w") as file:
        file.create_dataset("phi", (4, 4), float, external="values.bin")


def write_numpy() -> None:
    np.savez("layers_with_porosity.npz", phi=np.full((4, 4), 0.25), Permeability=LAYERS)
    np.savez("plane_lists.npz", field=PLANE[::-1], x=RISING, y=FALLING, unit="mD", seed=1)
    np.savez("volume_lists.npz", k=VOLUME.T, x=RISING, y=RISING[:3], z=RISING[:2])
    np.savez("bad_unknown_names.npz", phi=PLANE / 100, horizontal=PLANE, vertical=PLANE.T)
    np.savez("doubtful_porosity.npz", phi=PLANE / 100)


def write_gdal() -> None:
    for name, values in (("plane_gdal.asc", PLANE), ("bad_no_data.asc", np.where(PLANE == 7, -3.4028235e38, PLANE))):
        north_up = rasterio.Affine(10, 0, 500_000, 0, -10, 4_000_000)
        with rasterio.open(name, "w", "AAIGrid", 4, 4, 1, None, north_up, "float32", -3.4028235e38) as file:
            file.write(values[::-1], 1)


def write_resdata() -> None:
    with open_stream("volume_resdata.grdecl", "w") as stream:
        GridGenerator.create_rectangular((4, 3, 2), (10, 10, 1)).save_grdecl(stream)
        for name, values in (("PORO", VOLUME / 100), ("PERMX", VOLUME), ("PERMZ", VOLUME / 10)):
            keyword = ResdataKW(name, values.size, ResDataType.RD_FLOAT)
            keyword.numpy_view()[:] = values[::-1].ravel()
            keyword.write_grdecl(stream)


if __name__ == "__main__":
    os.chdir(Path(__file__).parent)
    write_xarray()
    write_netcdf4()
    write_axis_names()
    write_default_fills()
    write_coordinate_arrays()
    write_h5py()
    write_numpy()
    write_gdal()
    write_resdata()
