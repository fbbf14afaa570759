#include "calibration/alignment/report.h"

#include <math.h>

#include "data/text/json.h"

#define MM_PER_CM 10
#define MRAD_PER_RADIAN 1000

enum { MODE_NAME_SIZE = 80 };

static const char *mode_name(const weak_mode *mode, char name[static MODE_NAME_SIZE])
{
    static const char *const rotations[] = {
        [WEAK_AZIMUTH] = "rotation of the sector about the beam line",
        [WEAK_POLAR_ANGLE] = "rotation of the sector about the target, in polar angle",
        [WEAK_ROLL] = "rotation of the sector in the plane of its wires (a common dtheta_z)",
    };
    if (mode->kind != WEAK_OTHER)
        return rotations[mode->kind];
    snprintf(name, MODE_NAME_SIZE, "a combination that is mostly %s of region %d", parameter_name(mode->parameter),
             mode->parameter / REGION_PARAMETERS + 1);
    return name;
}

static double mode_error(const weak_mode *mode)
{
    return mode->kind == WEAK_OTHER ? mode->error : MRAD_PER_RADIAN * mode->error;
}

static const char *mode_unit(const weak_mode *mode)
{
    return mode->kind != WEAK_OTHER ? "mrad" : mode->parameter % REGION_PARAMETERS < ROTATION_X ? "cm" : "degrees";
}

static const weak_mode *find_mode(const sector_alignment *sector, const weak_mode *like)
{
    for (const weak_mode *mode = sector->weak_modes; mode < sector->weak_modes + sector->n_weak_modes; mode++)
        if (mode->kind == like->kind && mode->parameter == like->parameter)
            return mode;
    return NULL;
}

/* One line for a mode and all the sectors that have it, if `first` is the first of them. */
static void print_weak_mode(const alignment *result, int first, const weak_mode *mode, const char *prefix, FILE *stream)
{
    for (int sector = 0; sector < first; sector++)
        if (find_mode(&result->sectors[sector], mode))
            return;
    char name[MODE_NAME_SIZE];
    fprintf(stream, "%s  %s: sector", prefix, mode_name(mode, name));
    double error = 0;
    for (int sector = first; sector < N_SECTORS; sector++) {
        const weak_mode *own = find_mode(&result->sectors[sector], mode);
        if (own) {
            fprintf(stream, "%s %d", sector == first ? "" : ",", sector + 1);
            error = fmax(error, mode_error(own));
        }
    }
    fprintf(stream, "; uncertain by %.2g %s\n", error, mode_unit(mode));
}

static void print_weak_modes(const alignment *result, const char *prefix, FILE *stream)
{
    int count = 0;
    for (int sector = 0; sector < N_SECTORS; sector++)
        count += result->sectors[sector].n_weak_modes;
    fprintf(stream, "%sWeak modes, which the tracks do not measure and only the prior holds:%s\n", prefix,
            count ? "" : " none");
    for (int sector = 0; sector < N_SECTORS; sector++)
        for (int i = 0; i < result->sectors[sector].n_weak_modes; i++)
            print_weak_mode(result, sector, &result->sectors[sector].weak_modes[i], prefix, stream);
}

bool alignment_write(const alignment *result, table_folder *output, dc_error *error)
{
    FILE *stream = table_folder_begin(output, CONSTANTS_ALIGNMENT, "align");
    fputs("# Foils at z =", stream);
    for (int foil = 0; foil < result->plan.foils.count; foil++)
        fprintf(stream, "%s %g", foil ? "," : "", result->plan.foils.z[foil]);
    fprintf(stream, " cm. Use it with the geometry that it was fitted with: stagger %s, feedthroughs %s.\n",
            convention_spelling(STAGGER_WORDS, result->start.stagger).text,
            convention_spelling(FEEDTHROUGH_WORDS, result->start.feedthrough_effect).text);
    print_weak_modes(result, "# ", stream);

    fputs("#& region sector component dx dy dz dtheta_x dtheta_y dtheta_z\n", stream);
    for (int region = 0; region < N_REGIONS; region++)
        for (int sector = 0; sector < N_SECTORS; sector++) {
            fprintf(stream, "%d %d 0", region + 1, sector + 1);
            for (int i = 0; i < REGION_PARAMETERS; i++)
                fprintf(stream, " %.5f", result->sectors[sector].values[region * REGION_PARAMETERS + i]);
            fputc('\n', stream);
        }
    return table_folder_commit(output, error);
}

static void print_parameters(const alignment *result, FILE *stream)
{
    fprintf(stream, "sector region");
    for (int i = 0; i < REGION_PARAMETERS; i++)
        fprintf(stream, "  %*s", 20, parameter_name(i));
    for (int sector = 0; sector < N_SECTORS; sector++) {
        const sector_alignment *own = &result->sectors[sector];
        for (int i = 0; aligns_sector(&result->plan, sector) && i < SECTOR_PARAMETERS; i++) {
            if (i % REGION_PARAMETERS == 0)
                fprintf(stream, "\n%6d %6d", sector + 1, i / REGION_PARAMETERS + 1);
            fprintf(stream, "  %+6.3f %5.3f (%5.3f)", own->values[i], own->errors[i], own->track_errors[i]);
        }
    }
    fputs("\nEach entry is a value in cm or degrees, its error, and (its error with the weak modes held fixed).\n",
          stream);
}

static double mean_mm(double sum, const sector_sums *sums)
{
    return MM_PER_CM * sum / sums->straight_weight;
}

static double vz_rms_mm(const sector_sums *sums)
{
    return MM_PER_CM * sqrt(sums->vz_squared / sums->straight_weight);
}

static void print_vertices(const alignment *result, FILE *stream)
{
    fprintf(stream, "%6s  %17s  %17s  %21s  %21s\n", "", "straight tracks", "tracks in field", "first pass, mm",
            "last pass, mm");
    fprintf(stream, "%6s  %8s %8s  %8s %8s  %7s %6s %6s  %7s %6s %6s\n", "sector", "found", "used", "found", "used",
            "miss", "vz", "rms", "miss", "vz", "rms");
    for (int sector = 0; sector < N_SECTORS; sector++) {
        if (!aligns_sector(&result->plan, sector))
            continue;
        const sector_sums *last = &result->after.sectors[sector], *both[] = {&result->before.sectors[sector], last};
        fprintf(stream, "%6d  %8.0f %8.0f  %8.0f %8.0f", sector + 1, last->straight_tracks, last->straight_weight,
                last->bent_tracks, last->bent_weight);
        for (int i = 0; i < 2; i++)
            fprintf(stream, "  %+7.1f %+6.1f %6.1f", mean_mm(both[i]->miss, both[i]), mean_mm(both[i]->vz, both[i]),
                    vz_rms_mm(both[i]));
        fputc('\n', stream);
    }
    fputs("The straight tracks' mean miss of the beam line, and the mean and rms of their vz minus the foil's z.\n",
          stream);
}

void alignment_print(const alignment *result, FILE *stream)
{
    print_parameters(result, stream);
    fputc('\n', stream);
    print_vertices(result, stream);
    fputc('\n', stream);
    print_weak_modes(result, "", stream);
}

static void put_parameters(json_writer *json, const sector_alignment *sector)
{
    json_begin_array(json, "parameters");
    for (int i = 0; i < SECTOR_PARAMETERS; i++) {
        json_begin_row(json, NULL);
        json_put_integer(json, "region", i / REGION_PARAMETERS + 1);
        json_put_text(json, "name", parameter_name(i));
        json_put_number(json, "value", sector->values[i]);
        json_put_number(json, "error", sector->errors[i]);
        json_put_number(json, "error_without_weak_modes", sector->track_errors[i]);
        json_end(json);
    }
    json_end(json);
    json_begin_array(json, "weak_modes");
    for (int i = 0; i < sector->n_weak_modes; i++) {
        char name[MODE_NAME_SIZE];
        json_begin_row(json, NULL);
        json_put_text(json, "name", mode_name(&sector->weak_modes[i], name));
        json_put_number(json, "error", mode_error(&sector->weak_modes[i]));
        json_put_text(json, "unit", mode_unit(&sector->weak_modes[i]));
        json_end(json);
    }
    json_end(json);
}

static void put_pass(json_writer *json, const char *key, const sector_sums *sums)
{
    json_begin_row(json, key);
    json_put_number(json, "straight_tracks", sums->straight_tracks);
    json_put_number(json, "straight_tracks_used", round(sums->straight_weight));
    json_put_number(json, "field_tracks", sums->bent_tracks);
    json_put_number(json, "field_tracks_used", round(sums->bent_weight));
    json_put_number(json, "miss_mm", mean_mm(sums->miss, sums));
    json_put_number(json, "vz_mm", mean_mm(sums->vz, sums));
    json_put_number(json, "vz_rms_mm", vz_rms_mm(sums));
    json_end(json);
}

void alignment_print_json(const alignment *result, FILE *stream)
{
    json_writer json = {.stream = stream};
    json_begin_object(&json, NULL);
    json_put_bool(&json, "converged", result->converged);
    json_begin_array(&json, "sectors");
    for (int sector = 0; sector < N_SECTORS; sector++) {
        if (!aligns_sector(&result->plan, sector))
            continue;
        json_begin_object(&json, NULL);
        json_put_integer(&json, "sector", sector + 1);
        put_pass(&json, "first_pass", &result->before.sectors[sector]);
        put_pass(&json, "last_pass", &result->after.sectors[sector]);
        put_parameters(&json, &result->sectors[sector]);
        json_end(&json);
    }
    json_end(&json);
    json_end(&json);
}
