"""Checks that a toolkit can compile what the kernels use for every GPU architecture that CMake would choose with it.

Usage: architectures.py LIBNVRTC...   NVRTC stands in for nvcc, because PyPI has it for every toolkit.
"""

import ctypes
import subprocess
import sys
import tempfile
from pathlib import Path

MODULE = Path(__file__).resolve().parents[1] / "cmake" / "CudaArchitectures.cmake"
KERNEL = b"__global__ void kernel(const __grid_constant__ int value, int* result) { *result = value; }"


def known_architectures(nvrtc: ctypes.CDLL) -> list[int]:
    count = ctypes.c_int()
    nvrtc.nvrtcGetNumSupportedArchs(ctypes.byref(count))
    known = (ctypes.c_int * count.value)()
    nvrtc.nvrtcGetSupportedArchs(known)
    return list(known)


def chosen_architectures(known: list[int]) -> list[str]:
    """Those of a machine without a card, such as ["70-virtual", "80-real"]."""
    with tempfile.NamedTemporaryFile("w", suffix=".cmake") as script:
        script.write(
            f'cmake_minimum_required(VERSION 3.25)\ninclude("{MODULE}")\n'
            f'chhs_cuda_architectures(chosen "{known}" "")\nmessage("${{chosen}}")\n'
        )
        script.flush()
        cmake = subprocess.run(["cmake", "-P", script.name], check=True, capture_output=True, text=True)
    return cmake.stderr.strip().split(";")


def compiles(nvrtc: ctypes.CDLL, architecture: str) -> bool:
    number, kind = architecture.split("-")
    target = f"-arch={'compute' if kind == 'virtual' else 'sm'}_{number}".encode()
    program = ctypes.c_void_p()
    nvrtc.nvrtcCreateProgram(ctypes.byref(program), KERNEL, b"kernel.cu", 0, None, None)
    status: int = nvrtc.nvrtcCompileProgram(program, 2, (ctypes.c_char_p * 2)(target, b"-std=c++20"))
    nvrtc.nvrtcDestroyProgram(ctypes.byref(program))
    return status == 0


def main() -> None:
    for library in map(Path, sys.argv[1:]):
        for builtins in library.parent.glob("libnvrtc-builtins.so.*"):
            ctypes.CDLL(str(builtins))  # NVRTC asks for it by name alone
        nvrtc = ctypes.CDLL(str(library))
        chosen = chosen_architectures(known_architectures(nvrtc))
        if failed := [architecture for architecture in chosen if not compiles(nvrtc, architecture)]:
            sys.exit(f"{library.name} cannot compile the kernels for {' '.join(failed)}")
        print(f"{library.name}: {' '.join(chosen)}")


if __name__ == "__main__":
    main()
