target_sources(chhs_core PRIVATE
    balance.cpp convergence.cpp cycle.cpp domain.cpp hardware.cpp hierarchy.cpp integrator.cpp modes.cpp multigrid.cpp
    poisson.cpp slabs.cpp solver.cpp stepper.cpp)
