#include "output/run_record.hpp"

#include <fstream>
#include <nlohmann/json.hpp>

#include "output/atomic_file.hpp"
#include "output/layout.hpp"
#include "output/version.hpp"

namespace chhs {
namespace {

using Json = nlohmann::ordered_json;

/// Calls `visit(key, member)` for what every run.json holds.
template <class Record, class Visitor>
void for_each_member(Record& record, const Visitor& visit) {
    visit("status", record.status);
    visit("name", record.name);
    visit("backend", record.backend);
    visit("hardware", record.hardware);
    visit("threads", record.threads);
    visit("ranks", record.ranks);
    visit("steps", record.steps);
    visit("time", record.time);
    visit("wall_seconds", record.wall_seconds);
    visit("stage_seconds", record.stage_seconds);
    visit("cell_steps_per_second", record.cell_steps_per_second);
    visit("warnings", record.warnings);
}

}  // namespace

NLOHMANN_JSON_SERIALIZE_ENUM(RunStatus, {{RunStatus::running, "running"},
                                         {RunStatus::finished, "finished"},
                                         {RunStatus::stopped, "stopped"},
                                         {RunStatus::failed, "failed"}})

std::string name_of(RunStatus status) { return Json(status).get<std::string>(); }

void write_record(const std::filesystem::path& folder, const RunRecord& record) {
    Json json;
    for_each_member(record, [&](const char* key, const auto& member) { json[key] = member; });
    if (record.status == RunStatus::failed) json["error"] = record.error;
    json["version"] = version();
    json["commit"] = commit();
    if (const auto& study = record.study) {
        json["members"] = {{"all", study->members},
                           {"finished", study->finished},
                           {"failed", study->failed},
                           {"running", study->running}};
        json["seconds_left"] = study->seconds_left;
    }
    // A name comes from a file name, which need not be UTF-8.
    write_whole(folder / layout::record, json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n');
}

RunRecord read_record(const std::filesystem::path& folder) {
    try {
        const Json json = Json::parse(std::ifstream(folder / layout::record));
        RunRecord record;
        for_each_member(record, [&](const char* key, auto& member) { json.at(key).get_to(member); });
        record.error = json.value("error", "");
        record.version = json.value("version", "");
        return record;
    } catch (const Json::exception&) {
        return {};
    }
}

}  // namespace chhs
