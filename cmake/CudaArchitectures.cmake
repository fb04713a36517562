# Which GPUs a build is for. It is apart from Cuda.cmake so that it can be tried without a toolkit or a card.

set(CHHS_OLDEST_GPU 70)  # the kernels use __grid_constant__

# chhs_cuda_architectures(RESULT KNOWN PRESENT) takes the output of `nvcc --list-gpu-code` and of
# `nvidia-smi --query-gpu=compute_cap`. It gives PTX for the oldest card that can run the kernels, which a driver can
# compile for any later one, and machine code for the cards present. With no card, for the generations most in use.
function(chhs_cuda_architectures result known present)
    string(REGEX MATCHALL "[0-9]+" known "${known}")
    string(REGEX MATCHALL "[0-9]+\\.[0-9]" present "${present}")
    string(REPLACE "." "" present "${present}")
    if(NOT present)
        set(present 80 90 120)
    endif()
    list(REMOVE_DUPLICATES known)
    list(SORT known COMPARE NATURAL)
    set(architectures "")
    foreach(architecture IN LISTS known)
        if(architecture LESS CHHS_OLDEST_GPU)
            continue()
        endif()
        if(NOT architectures)
            list(APPEND architectures ${architecture}-virtual)
        endif()
        if(architecture IN_LIST present)
            list(APPEND architectures ${architecture}-real)
        endif()
    endforeach()
    set(${result} ${architectures} PARENT_SCOPE)
endfunction()

# chhs_require_cuda_architectures(ARCHITECTURE...) stops at one for which the kernels would not compile.
function(chhs_require_cuda_architectures)
    foreach(architecture IN LISTS ARGN)
        if(architecture MATCHES "^([0-9]+)" AND CMAKE_MATCH_1 LESS CHHS_OLDEST_GPU)
            message(FATAL_ERROR "The GPU architectures hold ${architecture}, and the kernels need ${CHHS_OLDEST_GPU} or "
                "later. Unset CUDAARCHS and give -UCMAKE_CUDA_ARCHITECTURES for the default, or give -DCHHS_CUDA=OFF")
        endif()
    endforeach()
endfunction()

# chhs_shared_ptx_flags(RESULT ARCHITECTURE...) gives, for a list like those above, the flags with which nvcc makes the
# PTX once and the machine code of several cards from it. CMake would have it made for each, which is four fifths of the
# work. From 10.0 on a card still gets its own, without which some kernels spill. For any other list it gives nothing.
function(chhs_shared_ptx_flags result)
    set(${result} "" PARENT_SCOPE)
    if(NOT "${ARGN}" MATCHES "^([0-9]+)-virtual(;[0-9]+-real)+$")
        return()
    endif()
    set(ptx compute_${CMAKE_MATCH_1})
    set(shared ${ptx})
    set(separate "")
    string(REGEX MATCHALL "[0-9]+" cards "${ARGN}")
    list(POP_FRONT cards)
    foreach(card IN LISTS cards)
        if(card LESS 100)
            string(APPEND shared ,sm_${card})
        else()
            list(APPEND separate --generate-code=arch=compute_${card},code=sm_${card})
        endif()
    endforeach()
    set(${result} "--generate-code=arch=${ptx},code=[${shared}]" ${separate} PARENT_SCOPE)
endfunction()
