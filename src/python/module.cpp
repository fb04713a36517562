// chhs._core: the public C++ library, call for call. chhs/ makes it feel like Python.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>
#include <omp.h>
#include <pthread.h>

#include "chhs/simulation.hpp"
#include "solver/columns.hpp"

namespace chhs {
namespace {

namespace nb = nanobind;

using WithoutGil = nb::call_guard<nb::gil_scoped_release>;
using GivenField = nb::ndarray<const double, nb::c_contig, nb::device::cpu>;

/// The array takes over the memory.
nb::ndarray<nb::numpy, double, nb::ndim<1>> field_of(const Simulation& simulation, Field which) {
    auto values = std::make_unique<std::vector<double>>();
    {
        const nb::gil_scoped_release released;
        *values = simulation.field(which);
    }
    const nb::capsule owner(values.get(), [](void* held) noexcept { delete static_cast<std::vector<double>*>(held); });
    std::vector<double>& kept = *values.release();
    return {kept.data(), {kept.size()}, owner};
}

/// The values by their names, in the order of the columns.
nb::dict dict_of(const Diagnostics& row) {
    nb::dict values;
    for (const Column& column : column_table()) {
        const nb::str name(column.name.data(), column.name.size());
        std::visit([&](auto member) { values[name] = row.*member; }, column.member);
    }
    return values;
}

void bind_case(nb::module_& module) {
    nb::class_<Case>(module, "Case").def("to_toml", &to_toml);
    module.def("load_case", &load_case);
    module.def("make_case", &make_case);
}

void bind_simulation(nb::module_& module) {
    nb::enum_<BackendKind>(module, "Backend")
        .value("auto", BackendKind::automatic)
        .value("cpu", BackendKind::cpu)
        .value("cuda", BackendKind::cuda);
    nb::enum_<Field>(module, "Field")
        .value("phi", Field::phi)
        .value("mu", Field::mu)
        .value("pressure", Field::pressure)
        .value("velocity", Field::velocity)
        .value("physical_pressure", Field::physical_pressure);
    nb::class_<Execution>(module, "Execution")
        .def(nb::init<BackendKind, int, int>())
        .def_ro("backend", &Execution::backend);

    const auto start_from = [](Simulation* place, const Case& setup, const Execution& execution,
                               const GivenField& phi) {
        const nb::gil_scoped_release released;
        new (place) Simulation(setup, execution, std::span(phi.data(), phi.size()));
    };
    nb::class_<Simulation>(module, "Simulation")
        .def(nb::init<const Case&, const Execution&>(), WithoutGil())
        .def("__init__", start_from)
        .def(
            "step", [](Simulation& simulation) { simulation.step(); }, WithoutGil())
        .def(
            "step_towards", [](Simulation& simulation, double time) { simulation.step_towards(time); }, WithoutGil())
        .def("has_reached", &Simulation::has_reached)
        .def("finished", &Simulation::finished)
        .def("diagnostics", [](const Simulation& simulation) { return dict_of(simulation.diagnostics()); })
        .def("warnings", &Simulation::warnings)
        .def("execution", &Simulation::execution)
        .def("field", &field_of);
}

/// A message may quote a file that is not UTF-8.
template <class Error>
void bind_error(nb::module_& module, const char* name, const char* description, PyObject* base) {
    PyObject* type = PyErr_NewExceptionWithDoc((std::string("chhs.") + name).c_str(), description, base, nullptr);
    module.attr(name) = nb::handle(type);
    const auto translate = [](const std::exception_ptr& thrown, void* raised) {
        try {
            std::rethrow_exception(thrown);
        } catch (const Error& error) {
            const std::string_view text = error.what();
            const nb::object message = nb::steal(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
            PyErr_SetObject(static_cast<PyObject*>(raised), message.ptr());
        }
    };
    nb::register_exception_translator(translate, type);
}

}  // namespace
}  // namespace chhs

NB_MODULE(_core, module) {
    using namespace chhs;
    module.attr("version") = CHHS_VERSION;
    bind_error<InputError>(module, "InputError", "A case, a start field or an argument breaks a rule.",
                           PyExc_ValueError);
    bind_error<NumericalError>(module, "NumericalError", "A step failed. The state before it is kept.",
                               PyExc_ArithmeticError);
    module.attr("blank_diagnostics") = dict_of({});
    bind_case(module);
    bind_simulation(module);

    // multiprocessing forks, and the child would wait for ever for OpenMP's threads, which it does not inherit.
    pthread_atfork([] { omp_pause_resource_all(omp_pause_soft); }, nullptr, nullptr);
}
