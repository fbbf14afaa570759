#include "reco/pipeline/parts_first_release.h"

#include <string.h>

/* These are facts about release 1.0.0. They do not follow today's defaults, and must never change. */
static const struct {
    const char *name, *value;
} options[] = {
    {"bow", "on"},
    {"ccdb", "none"},
    {"ccdb_timestamp", "latest"},
    {"ccdb_variation", "default"},
    {"constants_folders", "none"},
    {"detail", "0"},
    {"feedthroughs", "shift"},
    {"fitter", "fast"},
    {"isa", "auto"},
    {"order_tags", "0,1"},
    {"rescue", "none"},
    {"solenoid_map", "built-in model"},
    {"solenoid_scale", "from the input"},
    {"solenoid_z", "from the constants"},
    {"stagger", "notonrefwire"},
    {"start_time", "fit"},
    {"torus_map", "built-in model"},
    {"torus_scale", "from the input"},
};

static const struct {
    const char *name;
    float value;
} cuts[] = {
    {"cut.cluster.run_length", 5},
    {"cut.cluster.min_layers", 4},
    {"cut.cluster.own_hits", 3},
    {"cut.cluster.time_margin", 100},
    {"cut.cluster.same_position", 0.4F},
    {"cut.cluster.same_slope", 0.45F},
    {"cut.cluster.pointing_r1", 0.2F},
    {"cut.cluster.pointing_r2", 0.8F},
    {"cut.cluster.pointing_r3", 2},
    {"cut.cross.max_chi2", 14},
    {"cut.cross.slope_spread_r1", 0.04F},
    {"cut.cross.slope_spread_r2", 0.07F},
    {"cut.cross.slope_spread_r3", 0.06F},
    {"cut.candidate.max_chi2", 35},
    {"cut.candidate.max_miss", 30},
    {"cut.candidate.max_per_sector", 48},
    {"cut.field.step", 5},
    {"cut.field.min_torus_scale", 0.01F},
    {"cut.fit.max_step", 25},
    {"cut.fit.straight_momentum", 2},
    {"cut.pointing.across", 0.7F},
    {"cut.pointing.along", 5},
    {"cut.hit_based.max_iterations", 5},
    {"cut.hit_based.tolerance", 1.5F},
    {"cut.hit_based.max_chi2", 50},
    {"cut.hit_based.min_momentum", 0.15F},
    {"cut.time_based.max_rounds", 4},
    {"cut.time_based.rival_segments", 2},
    {"cut.time_based.own_segments", 3},
    {"cut.time_based.max_iterations", 4},
    {"cut.time_based.tolerance", 0.03F},
    {"cut.time_based.annealing_passes", 2},
    {"cut.time_based.guess_error", 10},
    {"cut.time_based.early_hits", 0.25F},
    {"cut.time_based.late_hits", 0.02F},
    {"cut.time_based.missing_hit", 3},
    {"cut.time_based.missing_superlayer", 5},
    {"cut.time_based.superlayer_hits", 3},
    {"cut.time_based.min_superlayers", 5},
    {"cut.time_based.min_score", 40},
    {"cut.time_based.convincing_score", 95},
    {"cut.time_based.convincing_chi2", 22},
    {"cut.overlap.max_shared", 0.45F},
    {"cut.start_time.superlayer_error", 1},
    {"cut.start_time.miscalibrated_chi2", 15},
    {"cut.start_time.out_of_time", 8},
    {"cut.mass.proton_share", 0.45F},
    {"cut.vertex.beam_size", 0.01F},
    {"cut.vertex.off_beam_chi2", 25},
    {"cut.rescue.starts", 16},
    {"cut.rescue.max_per_event", 2},
};

bool is_from_first_release(const attribute_list *attributes)
{
    return !strcmp(attributes_text(attributes, "version", ""), "1.0.0");
}

bool was_default_in_first_release(const attribute *setting)
{
    char text[64];
    for (size_t i = 0; i < sizeof options / sizeof *options; i++)
        if (!strcmp(setting->name, options[i].name))
            return !strcmp(attribute_format(setting, text, sizeof text), options[i].value);
    for (size_t i = 0; i < sizeof cuts / sizeof *cuts; i++)
        if (!strcmp(setting->name, cuts[i].name))
            return cuts[i].value ==
                   (setting->kind == ATTRIBUTE_INTEGER ? (float)setting->integer : (float)setting->number);
    return false;
}
