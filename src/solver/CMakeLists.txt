target_sources(chhs_core PRIVATE
    columns.cpp footprint.cpp solver.cpp spectrum.cpp
    control/criteria.cpp control/dissipation_watch.cpp control/integrator.cpp control/stall_detector.cpp
    control/step_control.cpp control/warning.cpp control/watch.cpp
    scheme/energy_law.cpp scheme/medium.cpp scheme/monitor.cpp scheme/stepper.cpp
    pressure/poisson.cpp pressure/pressure_solver.cpp
    multigrid/block_passes.cpp multigrid/cycle.cpp multigrid/hierarchy.cpp multigrid/multigrid.cpp
    multigrid/phase_solver.cpp
    mesh/block_map.cpp mesh/domain.cpp mesh/medium_limits.cpp mesh/planner.cpp mesh/refined_domain.cpp
    mesh/regridder.cpp mesh/slabs.cpp)
