if(NOT CHHS_HAVE_CUDA)
    target_sources(chhs_core PRIVATE absent.cpp)
    return()
endif()

add_library(chhs_cuda OBJECT
    axis_transform.cu block_runner.cu cards.cu context.cu cuda_backend.cu cusparse_line_solver.cu graph.cu
    stage_runner.cu tile_smoother.cu)
target_include_directories(chhs_cuda PRIVATE ${PROJECT_SOURCE_DIR})

# CMake 3.25 has no C++20 entry for nvcc. The relaxed rule lets kernels use std::array.
target_compile_options(chhs_cuda PRIVATE
    -std=c++20 --expt-relaxed-constexpr -lineinfo -Xptxas=-warn-spills -Xcompiler=-Wall,-Wextra)
if(CHHS_WERROR)
    target_compile_options(chhs_cuda PRIVATE --Werror=all-warnings -Xcompiler=-Werror)
endif()

target_sources(chhs_core PRIVATE $<TARGET_OBJECTS:chhs_cuda>)
target_link_libraries(chhs_core PRIVATE CUDA::cudart CUDA::cufft CUDA::cusparse)
