#!/usr/bin/env bash
# failed_cuda_test.sh FOLDER: where nvcc fails, the scripts say how to go on, and that works.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/../../scripts/setup.sh"
build=$1
rm -rf "$build"
unset CHHS_CMAKE_ARGS

# fails_with WORDS CMAKE_ARGUMENT...
fails_with() {
    local said
    if said=$(configure "${@:2}" 2>&1) || [[ $said != *"$1"* ]]; then
        echo "It should fail and say '$1', but said: $said"
        exit 1
    fi
}

fails_with -UCMAKE_CUDA_ARCHITECTURES -DCHHS_TESTS=OFF -DCHHS_MPI=OFF -DCMAKE_CUDA_ARCHITECTURES=50-virtual
fails_with CHHS_CMAKE_ARGS=-DCHHS_CUDA=OFF -UCMAKE_CUDA_ARCHITECTURES -DCMAKE_CUDA_FLAGS=--no-such-option
CHHS_CMAKE_ARGS=-DCHHS_CUDA=OFF configure
