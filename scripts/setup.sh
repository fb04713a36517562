# shellcheck shell=bash
# Installs what is missing and builds in build/. The other scripts source this file.

root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." && pwd)
build=$root/build

# shellcheck disable=SC2034 # the other scripts read it
build_packages=(
    g++ cmake ninja-build pkgconf libcli11-dev libfftw3-dev libfmt-dev libhdf5-dev libmuparser-dev libpng-dev
    librandom123-dev libtomlplusplus-dev libzip-dev nlohmann-json3-dev
)

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

is_installed() {
    [[ $(dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null) =~ (^|$'\n')installed ]]
}

# install_missing PACKAGE...: if it cannot install them, it names them and continues. They may be present in another
# form, such as a cluster's modules.
install_missing() {
    local package missing=()
    for package in "$@"; do
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]} > 0)) || return 0

    if ! command -v apt-get >/dev/null; then
        echo "chhs needs this system's equivalents of these Debian packages: ${missing[*]}" >&2
        return 0
    fi
    echo "Installing ${missing[*]}" >&2
    as_root apt-get update >&2 || true # one unreachable source need not stop the installation
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends "${missing[@]}" >&2 ||
        echo "Could not install them. If the build fails, run as root: apt-get install ${missing[*]}" >&2
}

# Fails, with a hint about CUDA if the build uses it: a toolkit often refuses the system's compiler or C library.
build_failed() {
    local cache=$build/CMakeCache.txt
    if grep -qsiE '^CHHS_CUDA:BOOL=(on|1|true|yes)$' "$cache" && grep -qs '^CUDAToolkit_NVCC_EXECUTABLE:[A-Z]*=/' "$cache"; then
        echo "If the errors above come from CUDA, run this again with CHHS_CMAKE_ARGS=-DCHHS_CUDA=OFF to use the CPU alone" >&2
    fi
    return 1
}

# configure CMAKE_ARGUMENT...: with Ninja if it is there, unless the folder already has a generator.
configure() {
    local arguments=("$@") extra
    if [[ ! -f $build/CMakeCache.txt && -z ${CMAKE_GENERATOR:-} ]] && command -v ninja >/dev/null; then
        arguments+=(-G Ninja)
    fi
    read -r -a extra <<<"${CHHS_CMAKE_ARGS:-}"
    cmake -S "$root" -B "$build" "${arguments[@]}" "${extra[@]}" >&2 || build_failed
}

# compile TARGET
compile() {
    cmake --build "$build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" --target "$1" >&2 || build_failed
}
