// The present state and the two before it.
#pragma once

#include <algorithm>
#include <array>

#include "kernels/operators/fields.hpp"
#include "solver/mesh/field_store.hpp"

namespace chhs {

inline constexpr int time_levels = 3;

/// The steps between the states.
struct StepHistory {
    std::array<double, 2> steps{};  ///< their lengths, the newest first
    int earlier = 0;                ///< how many states before the present one are valid

    void keep_earlier(int count) { earlier = std::min(earlier, count); }

    void add(double dt) {
        steps = {dt, steps[0]};
        earlier = std::min(earlier + 1, time_levels - 1);
    }
};

/// One quantity at the three times. The next value is built where the oldest was, so a failed step keeps the present.
class FieldHistory {
public:
    /// The fields are `name`, `name_1` and `name_2`. Checkpoints hold the first `saved_levels` of them.
    static void declare(FieldStore& store, const std::string& name, int saved_levels = time_levels,
                        ValueType type = ValueType::float64) {
        for (int age = 0; age < time_levels; ++age)
            store.declare({name_at(name, age), type, age < saved_levels ? std::optional(age) : std::nullopt});
    }

    FieldHistory(FieldStore& store, const std::string& name) {
        for (int age = 0; age < time_levels; ++age) levels_.at(age) = store.get<double>(name_at(name, age));
    }

    [[nodiscard]] CellField<double> at(int age) const { return levels_.at(age); }
    [[nodiscard]] double* now() const { return levels_[0].data(); }
    [[nodiscard]] double* before() const { return levels_[1].data(); }
    [[nodiscard]] double* next() const { return levels_[2].data(); }

    /// The operator that evaluates, `ahead` of the present, the polynomial through it and `degree` earlier states.
    [[nodiscard]] Combine extrapolation(const StepHistory& past, double ahead, int degree, double* result) const {
        const auto [last, older] = past.steps;
        const double second = degree == 0   ? 0
                              : degree == 1 ? -ahead / last
                                            : -ahead * (ahead + last + older) / (last * older);
        const double third = degree < 2 ? 0 : ahead * (ahead + last) / (older * (last + older));
        // A state that is not valid may hold NaN, so the present one stands in for it.
        return {.result = result,
                .terms = {{{1 - second - third, now()},
                           {second, degree >= 1 ? before() : now()},
                           {third, degree >= 2 ? next() : now()}}},
                .constant = 0};
    }

    /// Makes next() the present.
    void advance() const {
        levels_[2].swap_values(levels_[1]);
        levels_[1].swap_values(levels_[0]);
    }

private:
    static std::string name_at(const std::string& name, int age) {
        return age == 0 ? name : name + "_" + std::to_string(age);
    }

    std::array<CellField<double>, time_levels> levels_;
};

}  // namespace chhs
