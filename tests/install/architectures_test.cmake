# The GPU architectures that each toolkit builds for, by the cards present.
cmake_minimum_required(VERSION 3.25)
include(${CMAKE_CURRENT_LIST_DIR}/../../cmake/CudaArchitectures.cmake)

# expect(KNOWN PRESENT ARCHITECTURE...) has an nvidia-smi that prints PRESENT.
set(ENV{PATH} "${WORK}:$ENV{PATH}")
function(expect known present)
    file(WRITE ${WORK}/nvidia-smi "#!/bin/sh\nprintf '${present}'\n")
    file(CHMOD ${WORK}/nvidia-smi PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
    chhs_find_cards(cards)
    chhs_cuda_architectures(found "${known}" "${cards}")
    if(NOT "${found}" STREQUAL "${ARGN}")
        message(SEND_ERROR "For the cards '${present}' and ${known}, it gives ${found} and not ${ARGN}")
    endif()
    chhs_require_cuda_architectures(${found})
endfunction()

set(cuda_12_0 "sm_50 sm_52 sm_53 sm_60 sm_61 sm_62 sm_70 sm_72 sm_75 sm_80 sm_86 sm_87 sm_89 sm_90")
set(cuda_12_9 "${cuda_12_0} sm_100 sm_101 sm_103 sm_120 sm_121")
set(cuda_13_0 "sm_75 sm_80 sm_86 sm_87 sm_88 sm_89 sm_90 sm_100 sm_110 sm_103 sm_120 sm_121")

expect("${cuda_12_0}" "" 70-virtual 80-real 90-real)
expect("${cuda_12_9}" "" 70-virtual 80-real 90-real 120-real)
expect("${cuda_13_0}" "" 75-virtual 80-real 90-real 120-real)
expect("${cuda_13_0}" "12.0\n8.9\n8.9\n" 75-virtual 89-real 120-real)
expect("${cuda_12_9}" "6.1\n7.0\n" 70-virtual 70-real)  # a card too old for the kernels

# Cards that the toolkit does not know: of a generation that it knows, newer, and older.
expect("${cuda_12_9}" "8.8\n10.7\n" 70-virtual 80-real 100-real)
expect("${cuda_12_0}" "12.0\n" 70-virtual 80-real 90-real)
expect("${cuda_13_0}" "7.0\n" 75-virtual 80-real 90-real 120-real)

# An nvidia-smi that fails, or fails for one card.
expect("${cuda_12_0}" "Failed to initialize NVML: Driver/library version mismatch\nNVML library version: 535.104\n"
    70-virtual 80-real 90-real)
expect("${cuda_12_0}" "Unable to determine the device handle for GPU0000:3B:00.0: Unknown Error\n8.6\n" 70-virtual 86-real)
expect("${cuda_12_0}" "[N/A]\n" 70-virtual 80-real 90-real)

chhs_shared_ptx_flags(shared 75-virtual 89-real 120-real)
chhs_shared_ptx_flags(left_to_cmake 75-virtual 89)
set(expected "--generate-code=arch=compute_75,code=[compute_75,sm_89]" --generate-code=arch=compute_120,code=sm_120)
if(NOT shared STREQUAL expected OR left_to_cmake)
    message(SEND_ERROR "The flags for one PTX are '${shared}' and '${left_to_cmake}'")
endif()
