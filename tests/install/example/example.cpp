#include <algorithm>
#include <chhs/simulation.hpp>
#include <iostream>

int main(int argc, char** argv) try {
    chhs::Case setup = chhs::load_case(argc > 1 ? argv[1] : "spinodal.toml", {"time.end=1"});
    setup.grid.cells = {64, 64};
    setup.grid.size = {1.6, 1.6};

    chhs::Simulation simulation(setup);
    while (!simulation.finished()) {
        const chhs::Diagnostics& now = simulation.step();
        std::cout << "t = " << now.time << ", surface energy = " << now.surface_energy << '\n';
    }

    const std::vector<double> phi = simulation.field(chhs::Field::phi);
    const auto plus = std::ranges::count_if(phi, [](double value) { return value > 0; });
    std::cout << plus << " of " << phi.size() << " cells have phi > 0\n";
} catch (const chhs::InputError& error) {
    std::cerr << error.what() << '\n';
    return 2;
}
