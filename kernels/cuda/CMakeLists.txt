if(NOT CHHS_HAVE_CUDA)
    target_sources(chhs_core PRIVATE absent.cpp)
    return()
endif()

# nvcc takes seconds over the headers of even an empty file, so it gets the small ones as one.
set(small_files axis_transform.cu cards.cu context.cu cuda_backend.cu cusparse_line_solver.cu graph.cu)
list(TRANSFORM small_files REPLACE ".+" "#include \"kernels/cuda/\\0\"\n")
string(JOIN "" includes ${small_files})
file(CONFIGURE OUTPUT small_files.cu CONTENT "${includes}")

add_library(chhs_cuda OBJECT block_runner.cu tile_smoother.cu operator_runner.cu ${CMAKE_CURRENT_BINARY_DIR}/small_files.cu)
target_include_directories(chhs_cuda PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)

set(CMAKE_CUDA_FLAGS_RELEASE "-O1 -DNDEBUG")  # of the host's code alone, which only launches

# CMake 3.25 has no C++20 entry for nvcc. The relaxed rule lets kernels use std::array.
target_compile_options(chhs_cuda PRIVATE
    -std=c++20 --expt-relaxed-constexpr -lineinfo -Xptxas=-warn-spills -Xcompiler=-Wall,-Wextra)
if(CHHS_WERROR)
    target_compile_options(chhs_cuda PRIVATE --Werror=all-warnings -Xcompiler=-Werror)
endif()

chhs_shared_ptx_flags(flags ${CMAKE_CUDA_ARCHITECTURES})
if(flags)
    set_target_properties(chhs_cuda PROPERTIES CUDA_ARCHITECTURES OFF)
    target_compile_options(chhs_cuda PRIVATE ${flags})
endif()

target_sources(chhs_core PRIVATE $<TARGET_OBJECTS:chhs_cuda>)
target_link_libraries(chhs_core PRIVATE CUDA::cudart CUDA::cufft CUDA::cusparse)
