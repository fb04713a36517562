#include "case/case_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "case/cell_sources.hpp"
#include "case/keys.hpp"
#include "case/resolve.hpp"
#include "case/sweep.hpp"
#include "case/syntax.hpp"
#include "chhs/errors.hpp"

namespace chhs {
namespace {

constexpr std::string_view sweep_prefix = "sweep.";

bool is_empty_table(const Setting& setting) {
    const auto names_it = [&](const Key& key) { return table_of(key.name) == setting.key; };
    return to_text(setting.value) == "{}" && (setting.key == "sweep" || std::ranges::any_of(keys(), names_it));
}

/// What a file and its overrides say, before any value is checked.
struct Given {
    Settings fixed;
    Settings swept;

    void add(Setting setting) {
        const bool in_sweep = setting.key.starts_with(sweep_prefix);
        if (in_sweep) setting.key.erase(0, sweep_prefix.size());
        key_of(setting);
        if (setting.overriding) {
            remove_displaced(fixed, setting);
            remove_displaced(swept, setting);
        }
        auto& settings = in_sweep ? swept : fixed;
        if (const auto* first = find(settings, setting.key))
            setting.refuse(first->place.empty() ? "is given twice" : "is already given at " + first->place);
        settings.push_back(std::move(setting));
    }

    static void remove_displaced(Settings& settings, const Setting& winner) {
        std::erase_if(settings, [&](const Setting& old) {
            return old.key == winner.key || are_alternatives(old.key, winner.key);
        });
    }
};

Given gather(Settings settings, const std::vector<std::string>& overrides) {
    Given given;
    for (auto& setting : settings) {
        if (!is_empty_table(setting)) given.add(std::move(setting));
    }
    for (const auto& text : overrides) {
        for (auto& setting : parse_overrides(text)) given.add(std::move(setting));
    }
    for (const auto& axis : given.swept) Given::remove_displaced(given.fixed, axis);
    return given;
}

/// A setting as its case would write it: "Periodic" as "periodic", and a path from the root.
Value tidy_value(const Setting& setting, const Case& setup) {
    return key_of(setting).write(setup).value_or(setting.value);
}

Case only_case(const CaseFile& read, const std::string& source) {
    if (read.is_study()) {
        throw InputError(fmt::format(
            "{}: this is a study, where one case is needed: set {} and any other key of [sweep] to one value", source,
            read.swept_keys().front()));
    }
    return read.member(0).setup;
}

/// Leaves what a start field depends on: epsilon and the free energy.
Model without_transport(Model model) {
    const Model usual;
    model.peclet = usual.peclet;
    model.gamma = usual.gamma;
    model.viscosity = usual.viscosity;
    model.mobility_law = usual.mobility_law;
    model.mobility = usual.mobility;
    model.mobility_floor = usual.mobility_floor;
    model.buoyancy = usual.buoyancy;
    model.contact_angle = usual.contact_angle;
    model.permeability = usual.permeability;
    model.permeability_file.clear();
    model.permeability_array.clear();
    model.permeability_resample = usual.permeability_resample;
    return model;
}

}  // namespace

struct CaseFile::Contents {
    std::string source;
    Settings fixed;
    Sweep sweep;
    std::vector<std::string> swept_keys;
    Settings ranges;  ///< axes as they were given, whose lists might not fit in a case file

    [[nodiscard]] Settings settings(std::size_t member) const {
        auto all = fixed;
        for (auto& setting : sweep.combination(member)) all.push_back(std::move(setting));
        return all;
    }

    [[nodiscard]] Case setup(std::size_t member) const { return resolve_settings(settings(member), source); }

    /// Checks every member, and respells the swept values as the members would write them, so that their names do not
    /// depend on the spelling.
    void check_and_tidy() {
        auto axes = sweep.axes();
        for (std::size_t member = 0; member < sweep.size(); ++member) {
            const auto checked = setup(member);
            const auto chosen = sweep.combination(member);
            const auto at = sweep.positions(member);
            for (std::size_t axis = 0; axis < axes.size(); ++axis) {
                std::get<Value::List>(axes[axis].value.data)[at[axis]] = tidy_value(chosen[axis], checked);
            }
        }
        sweep = Sweep(std::move(axes));
    }

    /// The keys outside the sweep. Where one follows from a swept key, it stays as it was given, or left out.
    [[nodiscard]] Settings shared_settings() const {
        auto shared = settings_of(setup(0));
        std::set<std::string> varying;
        for (std::size_t member = 1; member < sweep.size(); ++member) {
            const auto other = setup(member);
            for (const auto& setting : shared) {
                if (to_text(tidy_value(setting, other)) != to_text(setting.value)) varying.insert(setting.key);
            }
        }
        std::erase_if(shared, [&](const Setting& setting) {
            return find(sweep.axes(), setting.key) != nullptr ||
                   (varying.contains(setting.key) && find(fixed, setting.key) == nullptr);
        });
        for (auto& setting : shared) {
            if (varying.contains(setting.key)) setting.value = find(fixed, setting.key)->value;
        }
        return shared;
    }
};

CaseFile::CaseFile(const std::filesystem::path& file, const std::vector<std::string>& overrides)
    : CaseFile(read_settings(file), file.string(), overrides) {}

CaseFile::CaseFile(Settings settings, const std::string& source, const std::vector<std::string>& overrides) {
    auto given = gather(std::move(settings), overrides);
    Contents contents{source, std::move(given.fixed), Sweep(given.swept), {}, {}};
    std::ranges::copy_if(given.swept, back_inserter(contents.ranges), has_seed_range);
    for (const auto& axis : contents.sweep.axes()) contents.swept_keys.push_back(axis.key);
    contents.check_and_tidy();
    contents_ = std::make_shared<const Contents>(std::move(contents));
}

const std::vector<std::string>& CaseFile::swept_keys() const { return contents_->swept_keys; }

std::size_t CaseFile::member_count() const { return contents_->sweep.size(); }

Member CaseFile::member(std::size_t index) const {
    Member run{contents_->sweep.name(index), {}, contents_->setup(index)};
    for (const auto& setting : contents_->sweep.combination(index)) run.values.push_back(to_text(setting.value));
    return run;
}

std::string CaseFile::resolved_text() const {
    auto settings = contents_->shared_settings();
    for (auto axis : contents_->sweep.axes()) {
        if (const auto* range = find(contents_->ranges, axis.key)) axis.value = range->value;
        axis.key.insert(0, sweep_prefix);
        settings.push_back(std::move(axis));
    }
    return to_tables(settings);
}

InputError CaseFile::located(const InputError& error, std::size_t member) const {
    const std::string_view message = error.what();
    const auto settings = contents_->settings(member);
    const auto* given = find(settings, message.substr(0, message.find(" = ")));
    return given == nullptr ? error : InputError(fmt::format("{}: {}", given->place, message));
}

std::vector<FieldSurvey> CaseFile::check_start_fields() const {
    std::vector<FieldSurvey> surveys;
    std::set<std::string> checked;
    for (std::size_t index = 0; index < member_count(); ++index) {
        const auto setup = contents_->setup(index);
        Case start{setup.grid, without_transport(setup.model), setup.initial, {}, {}, {}};
        start.initial.seed = {};
        Case medium{setup.grid, start.model, {}, {}, {}, {}, setup.flow};
        medium.model.permeability = setup.model.permeability;
        medium.model.permeability_file = setup.model.permeability_file;
        medium.model.permeability_array = setup.model.permeability_array;
        medium.model.permeability_resample = setup.model.permeability_resample;
        try {
            if (checked.insert("start " + to_toml(start)).second) surveys.push_back(check_start_field(start));
            if (!checked.insert("medium " + to_toml(medium)).second) continue;
            check_cell_sources(medium);
            surveys.push_back(survey_permeability(medium));
        } catch (const InputError& error) {
            throw located(error, index);
        }
    }
    return surveys;
}

Case load_case(const std::filesystem::path& file, const std::vector<std::string>& overrides) {
    return only_case(CaseFile(file, overrides), file.string());
}

Case make_case(const std::vector<std::string>& settings, const std::vector<std::string>& overrides) {
    Settings lines;
    for (const std::string& text : settings) {
        for (const Setting& line : parse_overrides(text)) lines.push_back({line.key, line.value, {}, line.folder});
    }
    return only_case(CaseFile(std::move(lines), "the case", overrides), "the case");
}

}  // namespace chhs
