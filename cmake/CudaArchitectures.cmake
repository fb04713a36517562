# Which GPUs a build is for. It is apart from Cuda.cmake so that it can be tried without a toolkit or a card.

set(CHHS_OLDEST_GPU 70)  # the kernels use __grid_constant__

# chhs_find_cards(RESULT) gives the architectures of this machine's cards, such as 86. nvidia-smi prints its errors in
# the same place as those, and the errors may hold version numbers.
function(chhs_find_cards result)
    execute_process(COMMAND nvidia-smi --query-gpu=compute_cap --format=csv,noheader
        OUTPUT_VARIABLE output ERROR_QUIET TIMEOUT 60)
    string(REGEX MATCHALL "[^\r\n]+" cards "${output}")
    list(FILTER cards INCLUDE REGEX "^[0-9]+\\.[0-9]$")
    string(REPLACE "." "" cards "${cards}")
    set(${result} "${cards}" PARENT_SCOPE)
endfunction()

# chhs_cuda_architectures(RESULT KNOWN CARDS) takes the output of `nvcc --list-gpu-code` and of chhs_find_cards. It gives
# PTX for the oldest card that can run the kernels, which a driver can compile for any later one, and machine code for
# the cards. If it can give none for them, it gives that of the generations most in use.
function(chhs_cuda_architectures result known cards)
    string(REGEX MATCHALL "[0-9]+" known "${known}")
    list(REMOVE_DUPLICATES known)
    list(REMOVE_DUPLICATES cards)
    list(SORT known COMPARE NATURAL)

    set(wanted "")
    foreach(card IN LISTS cards)
        math(EXPR generation "${card} / 10 * 10")  # its machine code runs on all cards of the same major version
        if(card LESS CHHS_OLDEST_GPU)
            message(WARNING "A GPU of this machine is an sm_${card}, which is too old for the kernels")
        elseif(card IN_LIST known)
            list(APPEND wanted ${card})
        elseif(generation IN_LIST known)
            list(APPEND wanted ${generation})
        else()
            message(WARNING "This CUDA toolkit does not know the sm_${card} of this machine. If the card is newer, the "
                "driver compiles the kernels for it when chhs first runs. If it is older, use an older toolkit")
        endif()
    endforeach()
    if(NOT wanted)
        set(wanted 80 90 120)
    endif()

    set(architectures "")
    foreach(architecture IN LISTS known)
        if(architecture LESS CHHS_OLDEST_GPU)
            continue()
        endif()
        if(NOT architectures)
            list(APPEND architectures ${architecture}-virtual)
        endif()
        if(architecture IN_LIST wanted)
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
