#include "run/resumption.hpp"

#include <fmt/format.h>

#include <tuple>

#include "chhs/errors.hpp"
#include "output/earlier_reading.hpp"
#include "output/layout.hpp"
#include "run/folder.hpp"
#include "run/next_command.hpp"
#include "run/stored_case.hpp"

namespace chhs {
namespace {

namespace fs = std::filesystem;

/// A checkpoint holds the earlier states at either order, so the order may change.
constexpr const char* order_key = "time.order";

/// Order 2 implies a balanced start, which is no change to a run that has already started.
bool starts_alike(const Case& stored, const Case& wanted) {
    Initial initial = wanted.initial;
    if (wanted.time.order != stored.time.order) initial.pressure = stored.initial.pressure;
    return initial == stored.initial;
}

}  // namespace

Resumption::Resumption(fs::path folder, std::vector<std::string> overrides)
    : folder_(std::move(folder)),
      overrides_(std::move(overrides)),
      setup_(load_case(folder_ / layout::case_file, after_old_defaults(folder_, overrides_))) {
    const Case stored = load_case(folder_ / layout::case_file);
    if (!starts_alike(stored, setup_)) {
        throw InputError("cannot resume with a change to [initial]; " +
                         new_run_advice(folder_, overrides_, setup_, {}));
    }
    require_same(identity_of(stored));
    const auto file_of = [](const Model& model) {
        return std::tie(model.permeability_file, model.permeability_array, model.permeability_resample);
    };
    if (file_of(setup_.model) != file_of(stored.model)) {
        throw InputError("cannot resume with another model.permeability.file, array or resample. To change it, " +
                         run_from_last_state());
    }
}

std::string Resumption::run_from_last_state() const {
    return new_run_advice(folder_, overrides_, setup_, {folder_ / layout::checkpoint, last_frame(folder_)});
}

void Resumption::require_same(const Identity& before) const {
    for (const auto& [key, value] : identity_of(setup_)) {
        const auto found = before.find(key);
        if (key == order_key || found == before.end() || found->second == value) continue;
        throw InputError(fmt::format("cannot resume with {} = {}: the run was made with {}. To change it, {}", key,
                                     value, found->second, run_from_last_state()));
    }
}

void Resumption::require_same_permeability(const CheckpointHeader& saved) const {
    if (misread_permeability(saved, setup_)) {
        throw InputError(fmt::format("cannot resume: the run {}. Resume it with that release, or {}",
                                     describe_misreading(setup_.model.permeability_file),
                                     new_run_advice(folder_, overrides_, setup_, {})));
    }
    const std::optional<double>& before = saved.fingerprints.permeability;
    if (!before || !differ(before, permeability_fingerprint(setup_), setup_.grid)) return;
    throw InputError(fmt::format(
        "cannot resume: the permeability is not the one that the run was made with; restore {} from a copy, or {}",
        setup_.model.permeability_file.string(), run_from_last_state()));
}

void Resumption::refuse_checkpoint(const std::string& fault) const {
    throw InputError(
        fmt::format("{}, or {}", fault, new_run_advice(folder_, overrides_, setup_, {last_frame(folder_)})));
}

std::unique_ptr<Checkpoint> Resumption::checkpoint(RunStatus status) const {
    const fs::path file = folder_ / layout::checkpoint;
    if (!fs::exists(file)) {
        if (status == RunStatus::running || status == RunStatus::failed) return nullptr;
        refuse_checkpoint(fmt::format("cannot resume: {} is missing; restore it from a copy", file.string()));
    }
    std::unique_ptr<Checkpoint> checkpoint;
    try {
        checkpoint = std::make_unique<Checkpoint>(file);
    } catch (const InputError& error) {
        refuse_checkpoint(error.what());
    }
    const CheckpointHeader& saved = checkpoint->header();
    Identity made_with = saved.identity;
    made_with.try_emplace("model.mobility_floor", made_with["model.epsilon"]);  // release 1.0 had no other
    const Case defaults;
    made_with.merge(identity_of(defaults));  // a key that a release did not have was at its default
    require_same(made_with);
    require_same_permeability(saved);
    if (setup_.time.end < saved.time || (setup_.time.end == saved.time && !saved.finished)) {
        throw InputError(fmt::format("cannot resume with time.end = {}: the run has already reached t = {}",
                                     setup_.time.end, saved.time));
    }
    // The pressure of the first state depends on the order.
    if (saved.step == 0 && made_with[order_key] != identity_of(setup_).at(order_key)) return nullptr;
    return checkpoint;
}

}  // namespace chhs
