target_sources(chhs_app PRIVATE
    benchmark.cpp convergence.cpp dispatch.cpp ensemble.cpp forecast.cpp input_files.cpp members.cpp placement.cpp
    study.cpp study_log.cpp study_page.cpp study_table.cpp summary.cpp)
