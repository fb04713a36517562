target_sources(chhs_core PRIVATE
    columns.cpp footprint.cpp regridder.cpp solver.cpp spectrum.cpp
    control/criteria.cpp control/dissipation_watch.cpp control/integrator.cpp control/stall_detector.cpp
    control/step_control.cpp control/warning.cpp control/watch.cpp
    scheme/energy_law.cpp scheme/exact_pressure.cpp scheme/flow_scheme.cpp scheme/lagged_pressure.cpp scheme/medium.cpp
    scheme/monitor.cpp scheme/no_flow.cpp scheme/phase_stage.cpp scheme/pressure_scheme.cpp scheme/stepper.cpp
    scheme/velocity_output.cpp
    pressure/conjugate_gradients.cpp pressure/direct_solver.cpp pressure/poisson.cpp
    multigrid/cycle.cpp multigrid/hierarchy.cpp multigrid/multigrid.cpp multigrid/phase_solver.cpp
    multigrid/refined_multigrid.cpp
    mesh/block_map.cpp mesh/domain.cpp mesh/field_store.cpp mesh/medium_limits.cpp mesh/planner.cpp
    mesh/refined_domain.cpp mesh/slabs.cpp mesh/uniform_domain.cpp)
