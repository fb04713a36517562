#include "case/keys.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "case/case_file.hpp"
#include "case/formula.hpp"
#include "case/key_advice.hpp"
#include "case/kinds.hpp"
#include "chhs/errors.hpp"

namespace chhs {
namespace {

constexpr std::int64_t max_extent = 1 << 30;  // the kernels count along an axis in 32 bits

Kind<double> any_number() {
    return real("a finite number", [](double) { return true; });
}
Kind<double> positive() {
    return real("a number above 0", [](double x) { return x > 0; });
}
Kind<double> not_negative() {
    return real("a number, 0 or above", [](double x) { return x >= 0; });
}

Kind<Field> field_name() {
    return word<Field>({{"phi", Field::phi},
                        {"mu", Field::mu},
                        {"pressure", Field::pressure},
                        {"velocity", Field::velocity},
                        {"physical_pressure", Field::physical_pressure}});
}

/// An array may be named by a whole number, as the steps of a simulation often are.
Kind<std::string> array_name() {
    const auto read = [](const Value& value) -> std::optional<std::string> {
        if (const auto* text = value.as<std::string>()) return *text;
        return value.as<std::int64_t>() != nullptr ? std::optional(to_text(value)) : std::nullopt;
    };
    return {"the name of an array, in quotes", read, [](const std::string& name) { return Value{name}; }};
}

/// A key that is one member of one table of the case.
template <class Table, class T>
Key plain(std::string_view name, Table Case::*table, T Table::*member, const Kind<T>& kind) {
    return {name, [=](const Setting& setting, Case& setup) { setup.*table.*member = kind.of(setting); },
            [=](const Case& setup) { return kind.write(setup.*table.*member); }};
}

Key required(Key key) {
    key.required = true;
    return key;
}

/// A key that a case uses only if its member is not zero or empty.
template <class Table, class T>
Key optional(std::string_view name, Table Case::*table, T Table::*member, const Kind<T>& kind) {
    auto key = plain(name, table, member, kind);
    key.write = [=](const Case& setup) {
        return setup.*table.*member == T{} ? std::nullopt : std::optional(kind.write(setup.*table.*member));
    };
    return key;
}

Key boundary() {
    const auto one = word<Boundary>({{"wall", Boundary::wall}, {"periodic", Boundary::periodic}});
    const auto each = list_of(one, "one word, or a list with one per axis");
    const auto read = [=](const Setting& setting, Case& setup) {
        const auto all = one.read(setting.value);
        setup.grid.boundary = all ? std::vector(setup.grid.cells.size(), *all) : each.of(setting);
    };
    const auto write = [=](const Case& setup) {
        const auto& axes = setup.grid.boundary;
        const bool alike = !axes.empty() && axes == std::vector(setup.grid.cells.size(), axes[0]);
        return alike ? one.write(axes[0]) : each.write(axes);
    };
    return {"grid.boundary", read, write};
}

Key viscosity() {
    const auto one = positive();
    const auto pair = list_of(one, "one number or [at phi = +1, at phi = -1]", 2, 2);
    const auto read = [=](const Setting& setting, Case& setup) {
        const auto both = one.read(setting.value);
        const auto values = both ? std::vector(2, *both) : pair.of(setting);
        setup.model.viscosity = {values[0], values[1]};
    };
    const auto write = [=](const Case& setup) {
        const auto [plus, minus] = setup.model.viscosity;
        return plus == minus ? one.write(plus) : pair.write({plus, minus});
    };
    return {"model.viscosity", read, write};
}

Key mobility() {
    const auto law = word<MobilityLaw>({{"degenerate", MobilityLaw::degenerate}});
    auto constant = positive();
    constant.rule += " or " + law.rule;
    const auto read = [=](const Setting& setting, Case& setup) {
        setup.model.mobility_law = law.read(setting.value).value_or(MobilityLaw::constant);
        if (setup.model.mobility_law == MobilityLaw::constant) setup.model.mobility = constant.of(setting);
    };
    const auto write = [=](const Case& setup) {
        const auto& model = setup.model;
        return model.mobility_law == MobilityLaw::constant ? constant.write(model.mobility)
                                                           : law.write(model.mobility_law);
    };
    return {"model.mobility", read, write};
}

Key initial_phi() {
    const auto read = [](const Setting& setting, Case& setup) {
        const auto* formula = setting.value.as<std::string>();
        const bool plain_number = formula == nullptr || parse_number(trim(*formula));
        const auto number = plain_number ? to_number(setting.value) : std::nullopt;
        if (!number && formula == nullptr) setting.refuse("must be a finite number, or a formula in quotes");
        setup.initial.phi = number ? fmt::format("{}", *number) : *formula;
        try {
            if (!number) check_formula(*formula, setup);
        } catch (const InputError& error) {
            setting.refuse(error.what());
        }
    };
    const auto write = [](const Case& setup) -> std::optional<Value> {
        if (!setup.initial.file.empty()) return std::nullopt;
        const auto number = parse_number(setup.initial.phi);
        return number ? Value{*number} : Value{setup.initial.phi};
    };
    return {"initial.phi", read, write};
}

template <class Table>
Key file_name(std::string_view name, Table Case::*table, std::filesystem::path Table::*member) {
    const auto read = [=](const Setting& setting, Case& setup) {
        const auto* text = setting.value.as<std::string>();
        if (text == nullptr || text->empty()) setting.refuse("must be the name of a file, in quotes");
        if (text->find(undecodable) != std::string::npos) setting.refuse("the name is not UTF-8: save it as UTF-8");
        setup.*table.*member = setting.folder / with_home_expanded(*text);
    };
    const auto write = [=](const Case& setup) {
        const std::filesystem::path& file = setup.*table.*member;
        return file.empty() ? std::nullopt : std::optional(Value{file.string()});
    };
    return {name, read, write};
}

/// A number of this kind, or a formula.
template <class Table>
Key varying(std::string_view name, Table Case::*table, Varying Table::*member, Kind<double> number) {
    number.rule += ", or a formula in quotes";
    const auto read = [=](const Setting& setting, Case& setup) {
        const auto* formula = setting.value.as<std::string>();
        if (formula == nullptr || to_number(setting.value)) {
            setup.*table.*member = {number.of(setting)};
            return;
        }
        try {
            check_formula(*formula, setup);
        } catch (const InputError& error) {
            setting.refuse(error.what());
        }
        (setup.*table.*member).formula = *formula;
    };
    const auto write = [=](const Case& setup) {
        const Varying& quantity = setup.*table.*member;
        return quantity.formula.empty() ? Value{quantity.value} : Value{quantity.formula};
    };
    return {name, read, write};
}

/// A key that is written only where the case needs it, so that other cases keep the text that they always had.
Key only_if(bool (*needed)(const Case&), Key key) {
    key.write = [=, write = key.write](const Case& setup) { return needed(setup) ? write(setup) : std::nullopt; };
    return key;
}

bool has_flow_table(const Case& setup) { return setup.flow != Flow{}; }
bool has_amr_table(const Case& setup) { return setup.amr != Amr{}; }

using Numbers = std::vector<double>;

/// Those lists of a kind that also keep a rule among their entries.
Kind<Numbers> such_that(Kind<Numbers> kind, bool (*holds)(const Numbers&)) {
    kind.read = [holds, read = kind.read](const Value& value) {
        const auto numbers = read(value);
        return numbers && holds(*numbers) ? numbers : std::nullopt;
    };
    return kind;
}

bool is_rising(const Numbers& times) { return std::ranges::adjacent_find(times, std::greater_equal{}) == times.end(); }

Kind<Numbers> two_ends() {
    return such_that(list_of(any_number(), "two different values of the file, [at phi = -1, at phi = +1]", 2, 2),
                     [](const Numbers& ends) { return std::isnormal(ends.back() - ends.front()); });
}

Kind<Numbers> rising_times() {
    return such_that(list_of(not_negative(), "a list of times in rising order"), is_rising);
}

Kind<Numbers> time_window() { return such_that(list_of(positive(), "a first time and a later one", 2, 2), is_rising); }

Kind<std::vector<Field>> distinct_fields() {
    auto kind = list_of(field_name(), "a list of different fields");
    kind.read = [read = kind.read](const Value& value) {
        const auto fields = read(value.as<std::string>() != nullptr ? Value{Value::List{value}} : value);
        const auto repeated = [&](Field field) { return std::ranges::count(*fields, field) > 1; };
        return fields && std::ranges::none_of(*fields, repeated) ? fields : std::nullopt;
    };
    return kind;
}

}  // namespace

const std::vector<Key>& keys() {
    static const std::vector<Key> all{
        required(plain("grid.cells", &Case::grid, &Grid::cells,
                       list_of(whole<std::int64_t>(2, max_extent), "a list of 2 or 3 extents", 2, 3))),
        required(plain("grid.size", &Case::grid, &Grid::size, list_of(positive(), "a list of 2 or 3 lengths", 2, 3))),
        boundary(),
        required(plain("model.epsilon", &Case::model, &Model::epsilon, positive())),
        plain("model.peclet", &Case::model, &Model::peclet, positive()),
        plain("model.gamma", &Case::model, &Model::gamma, not_negative()),
        viscosity(),
        mobility(),
        plain("model.buoyancy", &Case::model, &Model::buoyancy, any_number()),
        optional("model.mobility_floor", &Case::model, &Model::mobility_floor, positive()),
        only_if(
            [](const Case& c) {
                return c.model.permeability_file.empty() && c.model.permeability != Model{}.permeability;
            },
            varying("model.permeability", &Case::model, &Model::permeability, positive())),
        file_name("model.permeability.file", &Case::model, &Model::permeability_file),
        only_if([](const Case& c) { return c.model.contact_angle != Model{}.contact_angle; },
                plain("model.contact_angle", &Case::model, &Model::contact_angle,
                      real("an angle in degrees, above 0 and below 180", [](double x) { return x > 0 && x < 180; }))),
        optional("model.permeability.array", &Case::model, &Model::permeability_array, array_name()),
        optional("model.permeability.resample", &Case::model, &Model::permeability_resample, flag()),
        initial_phi(),
        file_name("initial.file", &Case::initial, &Initial::file),
        plain("initial.noise", &Case::initial, &Initial::noise, not_negative()),
        plain("initial.seed", &Case::initial, &Initial::seed,
              whole<std::uint64_t>(0, std::numeric_limits<std::int64_t>::max())),
        plain("initial.pressure", &Case::initial, &Initial::pressure,
              word<InitialPressure>({{"zero", InitialPressure::zero}, {"balanced", InitialPressure::balanced}})),
        optional("initial.range", &Case::initial, &Initial::range, two_ends()),
        optional("initial.resample", &Case::initial, &Initial::resample, flag()),
        optional("initial.array", &Case::initial, &Initial::array, array_name()),
        required(plain("time.end", &Case::time, &Time::end, positive())),
        required(plain("time.step", &Case::time, &Time::step, positive())),
        plain("time.order", &Case::time, &Time::order, whole<int>(1, 2)),
        optional("time.tolerance", &Case::time, &Time::tolerance, not_negative()),
        plain("solver.tolerance", &Case::solver, &SolverOptions::tolerance, positive()),
        plain("solver.precision", &Case::solver, &SolverOptions::precision,
              word<Precision>({{"mixed", Precision::mixed}, {"double", Precision::full}})),
        plain("solver.pressure", &Case::solver, &SolverOptions::pressure,
              word<PressureMethod>({{"auto", PressureMethod::automatic},
                                    {"lagged", PressureMethod::lagged},
                                    {"exact", PressureMethod::exact}})),
        optional("output.every", &Case::output, &Output::every, positive()),
        optional("output.times", &Case::output, &Output::times, rising_times()),
        optional("output.per_decade", &Case::output, &Output::per_decade, whole<int>(1, 10'000)),
        plain("output.checkpoint_minutes", &Case::output, &Output::checkpoint_minutes, not_negative()),
        plain("output.fields", &Case::output, &Output::fields, distinct_fields()),
        plain("output.float32", &Case::output, &Output::float32, flag()),
        plain("output.compression", &Case::output, &Output::compression, whole<int>(0, 9)),
        optional("output.fit_window", &Case::output, &Output::fit_window, time_window()),
        only_if(has_flow_table, plain("flow.inflow", &Case::flow, &Flow::inflow, not_negative())),
        only_if(has_flow_table, varying("flow.injection", &Case::flow, &Flow::injection, not_negative())),
        only_if(has_flow_table, plain("flow.injected_phi", &Case::flow, &Flow::injected_phi,
                                      real("a number from -1 to 1", [](double x) { return std::abs(x) <= 1; }))),
        only_if(has_flow_table, varying("flow.growth", &Case::flow, &Flow::growth, any_number())),
        only_if([](const Case& c) { return c.flow.drain != Varying{}; },
                varying("flow.drain", &Case::flow, &Flow::drain, positive())),
        only_if(has_amr_table, plain("amr.levels", &Case::amr, &Amr::levels, whole<int>(0, 10))),
        only_if([](const Case& c) { return c.amr.region != Varying{}; },
                varying("amr.region", &Case::amr, &Amr::region, any_number())),
        only_if(has_amr_table, plain("amr.follow", &Case::amr, &Amr::follow, flag())),
    };
    return all;
}

const Key& key_of(const Setting& setting) {
    const auto found = std::ranges::find(keys(), setting.key, &Key::name);
    if (found != keys().end()) return *found;
    setting.refuse("unknown key; " + advice_on_unknown_key(lowercase(shorten(setting.key))));
}

bool are_alternatives(std::string_view a, std::string_view b) {
    const auto both_in = [&](std::initializer_list<std::string_view> group) {
        return std::ranges::count(group, a) > 0 && std::ranges::count(group, b) > 0;
    };
    return a != b &&
           (both_in({"initial.phi", "initial.file"}) || both_in({"model.permeability", "model.permeability.file"}) ||
            both_in({"output.every", "output.times", "output.per_decade"}));
}

std::string name_of(Field field) { return std::get<std::string>(field_name().write(field).data); }

}  // namespace chhs
