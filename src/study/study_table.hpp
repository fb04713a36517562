// study.csv, with a row for each ensemble and frame, and study_structure.csv, with one for each shell too.
// docs/studies.md lists the columns.
#pragma once

#include <string>
#include <vector>

#include "analysis/growth.hpp"
#include "study/ensemble.hpp"

namespace chhs {

std::string study_table_head(const std::vector<std::string>& keys);
std::string study_table_rows(const Ensemble& ensemble, const Measurements& measured, const Growth& growth);

std::string structure_table_head(const std::vector<std::string>& keys);
std::string structure_table_rows(const Ensemble& ensemble, double time, const MeanSpectrum& spectrum);

}  // namespace chhs
