#include "validation/monitor/report/report.h"

static const double MM = 10, MICRONS = 1e4; /* per cm */

static void put_estimate(json_writer *json, const char *key, measured_value measured, double unit)
{
    json_begin_row(json, key);
    json_put_number(json, "value", unit * measured.value);
    json_put_number(json, "error", unit * measured.error);
    json_end(json);
}

static void put_spread(json_writer *json, const char *key, spread values, double unit)
{
    json_begin_row(json, key);
    json_put_integer(json, "count", (int64_t)values.count);
    json_put_number(json, "median", unit * values.median);
    json_put_number(json, "median_error", unit * values.median_error);
    json_put_number(json, "width", unit * values.width);
    json_end(json);
}

static void put_checks(json_writer *json, const diagnosis *result)
{
    static const char *const verdict_keys[N_VERDICTS] = {
        [VERDICT_FINE] = "fine",
        [VERDICT_FAULT] = "fault",
        [VERDICT_NOT_JUDGED] = "not_judged",
        [VERDICT_NOT_APPLICABLE] = "not_applicable",
    };
    json_begin_array(json, "findings");
    for (check_id id = 0; id < N_CHECKS; id++)
        if (result->checks[id].verdict == VERDICT_FAULT) {
            json_begin_object(json, NULL);
            json_put_text(json, "cause", check_names[id].key);
            json_put_text(json, "title", check_names[id].fault);
            json_put_text(json, "evidence", result->checks[id].evidence);
            json_put_text(json, "remedy", result->checks[id].remedy);
            json_end(json);
        }
    json_end(json);
    json_begin_array(json, "checks");
    for (check_id id = 0; id < N_CHECKS; id++) {
        json_begin_row(json, NULL);
        json_put_text(json, "check", check_names[id].key);
        json_put_text(json, "verdict", verdict_keys[result->checks[id].verdict]);
        json_put_text(json, "evidence", result->checks[id].evidence);
        json_end(json);
    }
    json_end(json);
}

static void put_regions(json_writer *json, const char *key, const faulty_wires *wires)
{
    json_begin_array(json, key);
    for (int i = 0; i < wires->n_regions && i < LISTED_REGIONS; i++) {
        const wire_region *region = &wires->largest[i];
        json_begin_row(json, NULL);
        json_put_integer(json, "sector", region->sector + 1);
        json_put_integer(json, "first_layer", region->first_layer + 1);
        json_put_integer(json, "last_layer", region->last_layer + 1);
        json_put_integer(json, "first_wire", region->first_wire + 1);
        json_put_integer(json, "last_wire", region->last_wire + 1);
        json_put_integer(json, "wires", region->n_wires);
        json_end(json);
    }
    json_end(json);
}

static void put_superlayer(json_writer *json, const run_health *health, int k)
{
    json_begin_object(json, NULL);
    json_put_integer(json, "superlayer", k + 1);
    put_spread(json, "residual_um", health->residuals[k], MICRONS);
    put_estimate(json, "pull", health->timing.pulls[k], 1);
    put_estimate(json, "t0_offset_ns", health->timing.superlayer_offsets[k], 1);
    put_estimate(json, "cable_spread_ns", health->timing.cable_spreads[k], 1);
    put_estimate(json, "drift_change", health->timing.drift_changes[k], 1);
    json_begin_array(json, "residual_um_by_distance");
    for (int bin = 0; bin < DISTANCE_BINS; bin++)
        put_spread(json, NULL, health->residuals_by_distance[k][bin], MICRONS);
    json_end(json);
    json_end(json);
}

static void put_by_charge(json_writer *json, const char *key, const spread values[N_CHARGES], double unit)
{
    static const char *const charge_keys[N_CHARGES] = {
        [CHARGE_NEGATIVE] = "negative", [CHARGE_NONE] = "straight", [CHARGE_POSITIVE] = "positive"};
    json_begin_object(json, key);
    for (charge_class charge = 0; charge < N_CHARGES; charge++)
        put_spread(json, charge_keys[charge], values[charge], unit);
    json_end(json);
}

static void put_sector(json_writer *json, const run_health *health, int sector)
{
    json_begin_object(json, NULL);
    json_put_integer(json, "sector", sector + 1);
    json_put_integer(json, "tracks", (int64_t)health->data->counts.tracks[sector]);
    json_begin_array(json, "occupancy_pct");
    for (int region = 0; region < N_REGIONS; region++)
        json_put_number(json, NULL, health->wires.occupancies[sector][region]);
    json_end(json);
    json_begin_array(json, "superlayers");
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        json_begin_row(json, NULL);
        json_put_number(json, "efficiency_pct", health->wires.efficiencies[sector][k].value);
        put_estimate(json, "t0_offset_ns", health->timing.offsets[sector][k], 1);
        json_end(json);
    }
    json_end(json);
    put_estimate(json, "t0_offset_ns", health->timing.sector_offsets[sector], 1);
    put_by_charge(json, "vz_cm", health->vz_by_sector[sector], 1);
    put_by_charge(json, "miss_mm", health->miss_by_sector[sector], MM);
    put_estimate(json, "vz_shift_mm", health->vertices.vz_shifts[sector], MM);
    put_estimate(json, "miss_shift_mm", health->vertices.miss_shifts[sector], MM);
    json_end(json);
}

static void put_vertex_fit(json_writer *json, const vertex_model *model)
{
    json_begin_object(json, "vertex_fit");
    json_put_integer(json, "tracks", (int64_t)model->tracks);
    put_estimate(json, "beam_x_mm", model->beam_x, MM);
    put_estimate(json, "beam_y_mm", model->beam_y, MM);
    put_estimate(json, "beam_width_mm", model->beam_width, MM);
    put_estimate(json, "solenoid_shift_cm", model->solenoid_z, 1);
    json_put_number(json, "unexplained_vz_mm", MM * model->unexplained_vz);
    json_put_number(json, "unexplained_miss_mm", MM * model->unexplained_miss);
    json_put_number(json, "misalignment_sigmas", model->misalignment_sigmas);
    json_end(json);
}

void monitor_write_json(FILE *stream, const monitor_report *report)
{
    const run_health *health = &report->result->health;
    json_writer json = {.stream = stream};
    json_begin_object(&json, NULL);
    figures_write_json(&json, &report->result->figures);
    put_checks(&json, report->result);
    tolerances_write_json(&json, report->tolerances);
    put_vertex_fit(&json, &health->vertices);
    put_regions(&json, "dead_regions", &health->wires.dead);
    put_regions(&json, "hot_regions", &health->wires.hot);
    json_begin_array(&json, "events_by_tracks");
    for (int count = 0; count <= MOST_COUNTED_TRACKS; count++)
        json_put_integer(&json, NULL, (int64_t)health->data->counts.events_by_tracks[count]);
    json_end(&json);
    json_begin_array(&json, "sectors");
    for (int sector = 0; sector < N_SECTORS; sector++)
        put_sector(&json, health, sector);
    json_end(&json);
    json_begin_array(&json, "superlayers");
    for (int k = 0; k < N_SUPERLAYERS; k++)
        put_superlayer(&json, health, k);
    json_end(&json);
    json_end(&json);
}
