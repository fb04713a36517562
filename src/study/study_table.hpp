// study.csv: a row for each ensemble and frame. docs/studies.md lists the columns.
#pragma once

#include <string>
#include <vector>

#include "study/growth.hpp"

namespace chhs {

std::string study_table_head(const std::vector<std::string>& keys);
std::string study_table_rows(const Ensemble& ensemble, const Measurements& measured, const Growth& growth);

}  // namespace chhs
