# Language level, warnings and sanitizers, for every target of the project.
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wpedantic;-Wshadow>")
if(CHHS_WERROR)
    add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-Werror>")
endif()

if(CHHS_SANITIZE)
    add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-fsanitize=${CHHS_SANITIZE};-fno-sanitize-recover=all>")
    add_link_options(-fsanitize=${CHHS_SANITIZE})
endif()

# chhs_build_quickly(TARGET) is for all code but the kernels. Most of its time would go into reading the same library
# headers again, so files are compiled several at once, unless CMAKE_UNITY_BUILD says otherwise.
function(chhs_build_quickly target)
    if(NOT DEFINED CMAKE_UNITY_BUILD)
        set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 14)
    endif()
    set(level -O2)
    if(CHHS_SANITIZE)
        set(level -O1)
    endif()
    target_compile_options(${target} BEFORE PRIVATE $<$<CONFIG:Release>:${level}>)
endfunction()
