chhs_add_tests(scheme_tests
    scheme/accuracy_test.cpp scheme/flow_test.cpp scheme/naive_scheme.cpp scheme/physics_test.cpp scheme/step_test.cpp
    pressure/poisson_test.cpp pressure/pressure_solver_test.cpp)
chhs_add_tests(mesh_tests mesh/field_store_test.cpp
    mesh/mass_test.cpp mesh/ranks_test.cpp mesh/refined_media_test.cpp mesh/refinement_test.cpp)
chhs_add_tests(control_tests
    columns_test.cpp
    control/adaptive_test.cpp control/criteria_test.cpp control/hard_cases_test.cpp control/reported_flow_test.cpp
    control/step_control_test.cpp control/watch_test.cpp)
