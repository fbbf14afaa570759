#include "data/ccdb/folder.h"

#include <ctype.h>
#include <errno.h>
#include <fts.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { DEEPEST_TABLE = 4 };

static bool is_table_ending(const char *ending)
{
    static const char *const endings[] = {"", ".txt", ".dat", ".tsv"};
    for (size_t i = 0; i < sizeof endings / sizeof *endings; i++) {
        const size_t length = strlen(endings[i]);
        if (!strncasecmp(ending, endings[i], length) && (!ending[length] || !strcasecmp(ending + length, ".gz")))
            return true;
    }
    return false;
}

/* `tail` is a table's path from one of its parts on. */
static bool names_table(const char *name, const char *tail)
{
    for (; *tail; name++, tail++)
        if (*tail == '/' ? !*name || !strchr("/_.-", *name)
                         : tolower((unsigned char)*name) != tolower((unsigned char)*tail))
            return false;
    return is_table_ending(name);
}

int constants_shape_of_name(const char *name, const table_shape *shapes, int n_shapes)
{
    name += strspn(name, "/_");
    for (int i = 0; i < n_shapes; i++)
        for (const char *slash = shapes[i].path; slash; slash = strchr(slash + 1, '/'))
            if ((!shapes[i].needs_folder || strchr(slash + 1, '/')) && names_table(name, slash + 1))
                return i;
    return -1;
}

static int by_name(const FTSENT **a, const FTSENT **b)
{
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

static bool read_entry(const FTSENT *entry, const char *relative, const table_shape *shapes, int n_shapes,
                       constants_table **tables, stray_files *strays, dc_error *error)
{
    if (entry->fts_info == FTS_DNR || entry->fts_info == FTS_ERR || entry->fts_info == FTS_NS)
        return error_set(error, "%s: %s", entry->fts_path, strerror(entry->fts_errno));
    if (entry->fts_info == FTS_D || entry->fts_info == FTS_DP || entry->fts_info == FTS_DC)
        return true;
    if (entry->fts_level == 0)
        return error_set(error, "%s is not a folder; text tables go into one, as in FOLDER%s.txt", entry->fts_path,
                         shapes[0].path);

    const int shape = constants_shape_of_name(relative, shapes, n_shapes);
    if (shape < 0) {
        if (strays->count++ == 0)
            snprintf(strays->first, sizeof strays->first, "%s", relative);
        return true;
    }
    if (tables[shape])
        return error_set(error, "%s and %s are both the table %s", table_origin(tables[shape]), entry->fts_path,
                         shapes[shape].path);
    if (entry->fts_info != FTS_F)
        return error_set(error, "%s is neither a file nor a link to one", entry->fts_path);
    tables[shape] = table_read_text(&shapes[shape], entry->fts_path, error);
    return tables[shape] != NULL;
}

bool constants_folder_read(const char *folder, const table_shape *shapes, int n_shapes, constants_table **tables,
                           stray_files *strays, dc_error *error)
{
    *strays = (stray_files){0};
    FTS *walk = fts_open((char *const[]){(char *)folder, NULL}, FTS_LOGICAL | FTS_NOCHDIR, by_name);
    if (!walk)
        return error_set(error, "%s: %s", folder, strerror(errno));
    bool ok = true;
    for (FTSENT *entry; ok && (entry = fts_read(walk));) {
        const bool hidden = entry->fts_level > 0 && entry->fts_name[0] == '.';
        if (entry->fts_info == FTS_D && (hidden || entry->fts_level >= DEEPEST_TABLE))
            fts_set(walk, entry, FTS_SKIP);
        const char *relative = entry->fts_path + strnlen(entry->fts_path, strlen(folder));
        ok = hidden || read_entry(entry, relative + strspn(relative, "/"), shapes, n_shapes, tables, strays, error);
    }
    fts_close(walk);

    for (int i = 0; ok && i < n_shapes; i++)
        if (tables[i])
            return true;
    return ok && error_set(error, "%s holds no table%s%s; files are named by table path, as in FOLDER%s.txt", folder,
                           strays->count ? ", only files such as " : "", strays->first, shapes[0].path);
}
