#include "reco/conditions/period.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "reco/conditions/yaml_reader.h"

/* NULL where the variable is unset or empty. */
static const char *environment(int variable)
{
    const char *value = getenv(conditions_environment[variable]);
    return value && *value ? value : NULL;
}

/* Gives a shift that no option has set the YAML file's value, or else that of its environment variable. */
static bool fill_shift(double *shift, double from_yaml, const char *key, int variable, dc_error *error)
{
    if (isnan(*shift))
        *shift = from_yaml;
    const char *text = isnan(*shift) ? environment(variable) : NULL;
    return !text || yaml_key_named(key)->parse((key_value){.text = text}, shift, error) == VALUE_TAKEN ||
           error_prefix(error, "%s is '%.60s'", conditions_environment[variable], text);
}

static bool fill_shifts(run_period *period, dc_error *error)
{
    conditions_options *options = &period->options;
    for (int axis = 0; axis < 3; axis++)
        if (!fill_shift(&options->torus_shift[axis], period->yaml.torus_shift[axis], "magfieldTorusXShift",
                        ENV_TORUS_SHIFT + axis, error))
            return false;
    return fill_shift(&options->solenoid_z, period->yaml.solenoid_shift, "magfieldSolenoidShift", ENV_SOLENOID_SHIFT,
                      error);
}

/* Tries the path FOLDER MIDDLE NAME, where `length` bytes of the folder count. */
static bool is_there(char path[PATH_MAX], const char *folder, size_t length, const char *middle, const char *name)
{
    return snprintf(path, PATH_MAX, "%.*s%s%s", (int)length, folder, middle, name) < PATH_MAX && !access(path, F_OK);
}

/* coatjava looks only in its own installation. The other places serve those who have none. The working folder is not
 * among them, so that a farm job finds the same file as the command that planned it. */
static bool find_map(const char *name, const char *yaml, char path[PATH_MAX])
{
    const char *installation = environment(ENV_CLAS12DIR), *slash = strrchr(yaml, '/');
    if (installation && is_there(path, installation, strlen(installation), "/etc/data/magfield/", name))
        return true;
    return is_there(path, yaml, name[0] != '/' && slash ? (size_t)(slash + 1 - yaml) : 0, "", name);
}

static bool fill_map(run_period *period, bool of_torus, dc_error *error)
{
    const char **map = of_torus ? &period->options.torus_map : &period->options.solenoid_map;
    const char *from_yaml = of_torus ? period->yaml.torus_map : period->yaml.solenoid_map;
    const int variable = of_torus ? ENV_TORUS_MAP : ENV_SOLENOID_MAP;
    const char *name = *from_yaml ? from_yaml : environment(variable);
    if (*map || !name)
        return true;
    *map = period->map_paths[of_torus];
    if (find_map(name, period->options.yaml, period->map_paths[of_torus]))
        return true;
    const char *magnet = of_torus ? "torus" : "solenoid";
    return error_set(error,
                     "%s names the %s map %.200s, which is neither in $CLAS12DIR/etc/data/magfield%s nor beside the "
                     "YAML file; give its path with --%s-map FILE, or take the coil model with --%s-map " BUILT_IN_MAP,
                     *from_yaml ? period->options.yaml : conditions_environment[variable], magnet, name,
                     environment(ENV_CLAS12DIR) ? "" : " (CLAS12DIR is not set)", magnet, magnet);
}

static void fill_constants(run_period *period)
{
    conditions_options *options = &period->options;
    const yaml_settings *yaml = &period->yaml;
    if (!options->variation && *yaml->variation)
        options->variation = yaml->variation;
    if (!options->geometry_variation && *yaml->geometry_variation)
        options->geometry_variation = yaml->geometry_variation;
    if (!*options->timestamp)
        memcpy(options->timestamp, yaml->timestamp, sizeof options->timestamp);

    const board_jitter_mode if_on = yaml->swap_board_bits ? BOARD_JITTER_SWAPPED : BOARD_JITTER_ON;
    const convention_set from_yaml = {
        .stagger = yaml->stagger,
        .feedthroughs = yaml->feedthroughs,
        .bow = yaml->wire_distortion ? BOW_ON : BOW_OFF,
        .board_jitter = (int)(yaml->board_jitter ? if_on : BOARD_JITTER_OFF),
        .hit_errors = NOT_CHOSEN,
    };
    conventions_fill(&options->conventions, &from_yaml);
    conventions_fill(&options->conventions, &coatjava_conventions);
}

static void fill_defaults(conditions_options *options)
{
    if (options->torus_map && !strcmp(options->torus_map, BUILT_IN_MAP))
        options->torus_map = NULL;
    if (options->solenoid_map && !strcmp(options->solenoid_map, BUILT_IN_MAP))
        options->solenoid_map = NULL;
    if (!options->variation)
        options->variation = "default";
    if (!options->geometry_variation)
        options->geometry_variation = options->variation;
    for (int axis = 0; axis < 3; axis++)
        if (isnan(options->torus_shift[axis]))
            options->torus_shift[axis] = 0;

    /* On these two, the defaults are the same for every run. */
    const convention_set common = {
        .stagger = NOT_CHOSEN,
        .feedthroughs = FEEDTHROUGHS_SHIFT,
        .bow = NOT_CHOSEN,
        .board_jitter = BOARD_JITTER_OFF,
        .hit_errors = NOT_CHOSEN,
    };
    conventions_fill(&options->conventions, &common);
}

bool run_period_init(run_period *period, const conditions_options *options, const warning_sink *warnings,
                     dc_error *error)
{
    period->options = *options;
    period->asks_for_ccdb = options->ccdb || options->variation || options->geometry_variation || *options->timestamp;
    period->asks_for_no_bow = options->conventions.bow == BOW_OFF;
    period->yaml = yaml_no_settings();
    if (options->yaml) {
        if (!yaml_settings_read(options->yaml, &period->yaml, warnings, error) || !fill_shifts(period, error) ||
            !fill_map(period, true, error) || !fill_map(period, false, error))
            return false;
        fill_constants(period);
    }
    fill_defaults(&period->options);
    return true;
}

magnets *run_period_magnets(const run_period *period, dc_error *error)
{
    const double *shift = period->options.torus_shift;
    magnets *maps = magnets_create(period->options.torus_map, period->options.solenoid_map, error);
    if (maps)
        magnets_shift_torus(maps, (vec3){shift[0], shift[1], shift[2]});
    return maps;
}
