target_sources(chhs_core PRIVATE
    clock_watch.cpp cycle.cpp domain.cpp energy_law.cpp footprint.cpp gauge.cpp hardware.cpp hierarchy.cpp integrator.cpp
    limits.cpp medium.cpp modes.cpp multigrid.cpp phase_solver.cpp poisson.cpp pressure_solver.cpp slabs.cpp solver.cpp
    stepper.cpp watch.cpp
    control/criteria.cpp control/headway.cpp control/step_control.cpp
    refined/block_map.cpp refined/block_passes.cpp refined/medium_limits.cpp refined/planner.cpp
    refined/refined_mesh.cpp refined/regridder.cpp)
