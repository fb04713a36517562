target_sources(chhs_core PRIVATE single_process.cpp)
target_sources(chhs_app PRIVATE job.cpp launch.cpp)

if(CHHS_MPI AND MPI_CXX_FOUND)
    target_sources(chhs_app PRIVATE mpi_job.cpp)
    target_compile_definitions(chhs_app PUBLIC CHHS_WITH_MPI)
    target_link_libraries(chhs_app PRIVATE MPI::MPI_CXX)
endif()
