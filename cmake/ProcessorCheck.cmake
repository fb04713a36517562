# chhs_add_processor_check(NAME ARCH [FLAG...]) makes an object library. A binary that links it refuses to start on an
# x86 processor which lacks an instruction set that -march=ARCH and the flags let the compiler use.
function(chhs_add_processor_check name arch)
    set(features sse3 ssse3 sse4.1 sse4.2 sse4a popcnt avx avx2 fma fma4 xop bmi bmi2 gfni avx512f avx512cd avx512vl
        avx512bw avx512dq avx512ifma avx512vbmi avx512vbmi2 avx512vnni avx512bitalg avx512vpopcntdq)
    if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)  # Clang 14 cannot ask for these
        list(APPEND features f16c lzcnt movbe avxvnni avx512fp16)
    endif()

    execute_process(COMMAND ${CMAKE_CXX_COMPILER} -march=${arch} ${ARGN} -dM -E -x c++ /dev/null
        OUTPUT_VARIABLE macros COMMAND_ERROR_IS_FATAL ANY)
    set(checks "")
    foreach(feature IN LISTS features)
        string(MAKE_C_IDENTIFIER ${feature} macro)
        string(TOUPPER __${macro}__ macro)
        if(macros MATCHES "#define ${macro} ")
            string(APPEND checks "    if (!__builtin_cpu_supports(\"${feature}\")) report(\"${feature}\");\n")
        endif()
    endforeach()

    configure_file(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/processor_check.cpp.in ${name}.cpp @ONLY)
    add_library(${name} OBJECT ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
    target_compile_options(${name} PRIVATE -march=x86-64)
endfunction()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    chhs_add_processor_check(chhs_processor_check ${CHHS_ARCH})
    target_link_libraries(chhs_core INTERFACE chhs_processor_check $<TARGET_OBJECTS:chhs_processor_check>)
endif()

# Other libraries start before the check does, so they must not find the kernels' copies of inline functions.
target_link_options(chhs_program PRIVATE LINKER:--exclude-libs,ALL)
target_link_options(chhs PRIVATE LINKER:--version-script=${CMAKE_CURRENT_LIST_DIR}/exports.map)
set_property(TARGET chhs APPEND PROPERTY LINK_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/exports.map)
