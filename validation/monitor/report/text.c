#include <inttypes.h>
#include <string.h>

#include "validation/monitor/report/report.h"

enum { LINE_WIDTH = 100, TITLE_WIDTH = 19, VERDICT_WIDTH = 16 };
static const double MM = 10, MICRONS = 1e4; /* per cm */

const char *verdict_word(verdict which)
{
    static const char *const words[N_VERDICTS] = {
        [VERDICT_FINE] = "fine",
        [VERDICT_FAULT] = "FAULT",
        [VERDICT_NOT_JUDGED] = "not judged",
        [VERDICT_NOT_APPLICABLE] = "does not apply",
    };
    return words[which];
}

const char *monitor_conclusion(const diagnosis *result, char text[static SENTENCES_SIZE])
{
    const int faults = result->counts[VERDICT_FAULT], open = result->counts[VERDICT_NOT_JUDGED];
    const int used =
        faults ? snprintf(text, SENTENCES_SIZE, "%d %s found", faults, faults == 1 ? "fault was" : "faults were")
               : snprintf(text, SENTENCES_SIZE, "No fault was found");
    if (open > 0)
        snprintf(text + used, SENTENCES_SIZE - (size_t)used, ", and %d of the %d checks could not be judged.", open,
                 N_CHECKS);
    else
        snprintf(text + used, SENTENCES_SIZE - (size_t)used, ".");
    return text;
}

/* Prints text from column `indent` on, where the cursor already is, and folds it at blanks. */
static void print_folded(FILE *stream, int indent, const char *text)
{
    const int room = LINE_WIDTH - indent;
    while ((int)strlen(text) > room) {
        const char *blank = memrchr(text, ' ', (size_t)room + 1);
        if (!blank)
            break;
        fprintf(stream, "%.*s\n%*s", (int)(blank - text), text, indent, "");
        text = blank + 1;
    }
    fprintf(stream, "%s\n", text);
}

static void print_number(FILE *stream, int width, int decimals, double value)
{
    char text[32];
    fprintf(stream, " %*s", width, fixed_point(value, decimals, text));
}

static void print_totals(FILE *stream, const run_health *health)
{
    char first[32], second[32];
    fprintf(stream,
            "Events:      %" PRIu64 " with hits, of which %" PRIu64 " have tracks and %" PRIu64 " were too busy\n",
            health->events, health->events_with_tracks, health->busy_events);
    fprintf(stream, "Tracks:      %" PRIu64 ", or %s per event; median chi2/ndf %s\n", health->tracks,
            fixed_point((double)health->tracks / (double)health->events, 2, first),
            fixed_point(health->chi2_per_ndf.overall.median, 2, second));
    fprintf(stream, "Start time:  median %s ns, width %s ns\n",
            fixed_point(health->start_time.overall.median, 1, first),
            fixed_point(health->start_time.overall.width, 1, second));
    fprintf(stream, "Vertex z:    median %s cm, width %s cm\n", fixed_point(health->vz.overall.median, 2, first),
            fixed_point(health->vz.overall.width, 2, second));
}

static void print_superlayers(FILE *stream, const run_health *health)
{
    fprintf(stream, "\n%10s %19s %9s %9s\n", "", "residual (um)", "pull", "T0 offset");
    fprintf(stream, "%10s %9s %9s %9s %9s\n", "superlayer", "median", "width", "width", "(ns)");
    for (int k = 0; k < N_SUPERLAYERS; k++) {
        fprintf(stream, "%10d", k + 1);
        print_number(stream, 9, 0, MICRONS * health->residuals[k].median);
        print_number(stream, 9, 0, MICRONS * health->residuals[k].width);
        print_number(stream, 9, 2, health->timing.pulls[k].value);
        print_number(stream, 9, 1, health->timing.superlayer_offsets[k].value);
        fputc('\n', stream);
    }
}

static void print_sectors(FILE *stream, const run_health *health)
{
    const bool is_straight = health->assumed.is_set && health->assumed.field.torus_scale == 0;
    const charge_class columns[2] = {is_straight ? CHARGE_NONE : CHARGE_NEGATIVE, CHARGE_POSITIVE};
    const char *first = is_straight ? "q = 0" : "q < 0";
    fprintf(stream, "\n%10s %9s %20s %17s %17s\n", "", "", "occupancy (%)", "median vz (cm)", "median miss (mm)");
    fprintf(stream, "%10s %9s %6s %6s %6s %8s %8s %8s %8s\n", "sector", "tracks", "R1", "R2", "R3", first, "q > 0",
            first, "q > 0");
    for (int sector = 0; sector < N_SECTORS; sector++) {
        fprintf(stream, "%10d %9" PRIu64, sector + 1, health->data->counts.tracks[sector]);
        for (int region = 0; region < N_REGIONS; region++)
            print_number(stream, 6, 2, health->wires.occupancies[sector][region]);
        for (int i = 0; i < 2; i++)
            print_number(stream, 8, 2, health->vz_by_sector[sector][columns[i]].median);
        for (int i = 0; i < 2; i++)
            print_number(stream, 8, 2, MM * health->miss_by_sector[sector][columns[i]].median);
        fputc('\n', stream);
    }
}

static void print_checks(FILE *stream, const diagnosis *result)
{
    fputc('\n', stream);
    for (check_id id = 0; id < N_CHECKS; id++) {
        const check *own = &result->checks[id];
        fprintf(stream, "%-*s%-*s", TITLE_WIDTH, check_names[id].title, VERDICT_WIDTH, verdict_word(own->verdict));
        print_folded(stream, TITLE_WIDTH + VERDICT_WIDTH, own->verdict == VERDICT_FAULT ? "See below." : own->evidence);
    }
    char conclusion[SENTENCES_SIZE];
    fprintf(stream, "\n%s\n", monitor_conclusion(result, conclusion));
    for (check_id id = 0; id < N_CHECKS; id++)
        if (result->checks[id].verdict == VERDICT_FAULT) {
            fprintf(stream, "\n%s.\n", check_names[id].fault);
            print_folded(stream, fprintf(stream, "  Evidence:    "), result->checks[id].evidence);
            print_folded(stream, fprintf(stream, "  What to do:  "), result->checks[id].remedy);
        }
}

void monitor_print(FILE *stream, const monitor_report *report)
{
    print_totals(stream, &report->result->health);
    print_superlayers(stream, &report->result->health);
    print_sectors(stream, &report->result->health);
    print_checks(stream, report->result);
    tolerances_print(stream, report->tolerances);
}
