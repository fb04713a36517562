chhs_add_tests(solver_tests
    accuracy_test.cpp adaptive_test.cpp flow_test.cpp naive_scheme.cpp physics_test.cpp poisson_test.cpp pressure_solver_test.cpp
    ranks_test.cpp step_test.cpp)
chhs_add_tests(refinement_tests mass_test.cpp refined_media_test.cpp refinement_test.cpp)
chhs_add_tests(control_tests control/criteria_test.cpp control/hard_cases_test.cpp control/reported_flow_test.cpp
    control/step_control_test.cpp)
