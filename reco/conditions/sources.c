#include "reco/conditions/sources.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "data/ccdb/folder.h"

static bool read_folder(table_sources *sources, const char *folder, int source, const warning_sink *warnings,
                        dc_error *error)
{
    constants_table *tables[N_CONSTANTS] = {0};
    stray_files strays;
    const bool ok = constants_folder_read(folder, constants_shapes, N_CONSTANTS, tables, &strays, error);
    for (constants_id id = 0; id < N_CONSTANTS; id++)
        if (tables[id]) {
            table_destroy(sources->texts[id]);
            sources->texts[id] = tables[id];
            sources->text_sources[id] = source;
        }
    if (ok && strays.count)
        sink_warn(warnings, "%s: ignored %d file%s not named after any table that dcreco uses, such as %s", folder,
                  strays.count, plural(strays.count), strays.first);
    return ok;
}

/* CCDB's C++ library reads sqlite:///FILE as /FILE, and its Python library as FILE. */
static const char *file_of_address(const char *address)
{
    static const char scheme[] = "sqlite://";
    if (strncmp(address, scheme, strlen(scheme)))
        return strstr(address, "://") ? NULL : address;
    const char *path = address + strlen(scheme);
    while (path[0] == '/' && path[1] == '/')
        path++;
    return path[0] == '/' && access(path, F_OK) && !access(path + 1, F_OK) ? path + 1 : path;
}

static bool do_without_snapshot(const run_period *period, const warning_sink *warnings, dc_error *error)
{
    const yaml_settings *yaml = &period->yaml;
    if (period->asks_for_ccdb)
        return error_set(error,
                         "--geometry-variation, --variation and --timestamp need a CCDB snapshot: give --ccdb FILE");
    if (*yaml->variation || *yaml->geometry_variation || *yaml->timestamp)
        sink_warn(warnings,
                  "%s names a variation or a timestamp of CCDB, which is ignored because there is no snapshot: give "
                  "--ccdb FILE",
                  period->options.yaml);
    return true;
}

static bool open_snapshot(table_sources *sources, const run_period *period, const warning_sink *warnings,
                          dc_error *error)
{
    /* The address stays out of the messages, since it may hold a password. */
    static const char advice[] = "names a MySQL or other server, and only a SQLite snapshot of CCDB can be read: get "
                                 "one, and give --ccdb FILE or set CCDB_CONNECTION=sqlite:///FILE";
    const conditions_options *options = &period->options;
    const char *address = options->ccdb ? options->ccdb : getenv("CCDB_CONNECTION");
    if (!address || !*address)
        return do_without_snapshot(period, warnings, error);

    const char *given_by = options->ccdb ? "--ccdb" : "CCDB_CONNECTION", *path = file_of_address(address);
    if (!path && period->asks_for_ccdb)
        return error_set(error, "%s %s", given_by, advice);
    if (!path) {
        sink_warn(warnings, "CCDB is not used: %s %s", given_by, advice);
        return true;
    }
    sources->snapshot_path = path;
    sources->snapshot = ccdb_open(path, options->variation, options->timestamp, error);
    if (sources->snapshot)
        sources->geometry_snapshot = ccdb_open(path, options->geometry_variation, options->timestamp, error);
    return sources->geometry_snapshot || error_prefix(error, "%s", given_by);
}

bool table_sources_open(table_sources *sources, const run_period *period, const warning_sink *warnings, dc_error *error)
{
    const constants_folders *folders = &period->options.folders;
    bool ok = open_snapshot(sources, period, warnings, error);
    for (int i = 0; ok && i < folders->count; i++)
        ok = read_folder(sources, folders->paths[i], SOURCE_FIRST_FOLDER + i, warnings, error);
    return ok;
}

void table_sources_close(table_sources *sources)
{
    for (constants_id id = 0; id < N_CONSTANTS; id++)
        table_destroy(sources->texts[id]);
    ccdb_close(sources->snapshot);
    ccdb_close(sources->geometry_snapshot);
}

bool table_sources_ccdb_digest(table_sources *sources, uint32_t *digest, dc_error *error)
{
    *digest = 0;
    for (constants_id id = 0; sources->snapshot && id < N_CONSTANTS; id++) {
        const bool is_geometry = constants_is_wire_geometry(id);
        if (!sources->texts[id] &&
            !ccdb_digest(is_geometry ? sources->geometry_snapshot : sources->snapshot, constants_shapes[id].path,
                         is_geometry ? CCDB_LATEST : CCDB_AT_TIME, digest, error))
            return false;
    }
    return true;
}
