#include "data/ccdb/snapshot.h"

#include <errno.h>
#include <inttypes.h>
#include <libdeflate.h>
#include <limits.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

enum { MAX_ANCESTORS = 64, MAX_VAULT_BYTES = 64 << 20, BUSY_MILLISECONDS = 10000 };

struct ccdb {
    sqlite3 *database;
    char *path;
    char time[CCDB_TIME_SIZE];
    int64_t variations[MAX_ANCESTORS]; /* the one asked for, then its parents */
    int n_variations;
};

/* A statement that remembers its first failure, so that a query is checked once, when it ends. */
typedef struct {
    const ccdb *snapshot;
    sqlite3_stmt *statement;
    int status;
} query;

static query query_begin(const ccdb *snapshot, const char *sql)
{
    query request = {.snapshot = snapshot};
    request.status = sqlite3_prepare_v2(snapshot->database, sql, -1, &request.statement, NULL);
    return request;
}

static void bind_integer(query *request, int index, int64_t value)
{
    if (request->status == SQLITE_OK)
        request->status = sqlite3_bind_int64(request->statement, index, value);
}

static void bind_text(query *request, int index, const char *text, size_t length)
{
    if (request->status == SQLITE_OK)
        request->status = sqlite3_bind_text(request->statement, index, text, (int)length, SQLITE_STATIC);
}

static bool query_next(query *request)
{
    if (request->status == SQLITE_OK || request->status == SQLITE_ROW)
        request->status = sqlite3_step(request->statement);
    return request->status == SQLITE_ROW;
}

static const char *query_text(const query *request, int column)
{
    const unsigned char *text = sqlite3_column_text(request->statement, column);
    return text ? (const char *)text : "";
}

static bool query_end(query *request, dc_error *error)
{
    const bool ok = request->status == SQLITE_ROW || request->status == SQLITE_DONE;
    if (!ok)
        error_set(error, "%s cannot be read as a CCDB snapshot: %s", request->snapshot->path,
                  sqlite3_errmsg(request->snapshot->database));
    sqlite3_finalize(request->statement);
    return ok;
}

/* Ends a query whose answer is one id, or 0 where it has no row. */
static bool query_id(query *request, int64_t *id, dc_error *error)
{
    *id = query_next(request) ? sqlite3_column_int64(request->statement, 0) : 0;
    return query_end(request, error);
}

void ccdb_list_variations(const ccdb *snapshot, char list[CCDB_LIST_SIZE])
{
    static const char more[] = ", ...";
    query request = query_begin(snapshot, "SELECT name FROM variations ORDER BY name");
    size_t used = 0;
    for (*list = '\0'; query_next(&request); used = strlen(list)) {
        const char *name = query_text(&request, 0);
        if (used + 2 + strlen(name) + sizeof more > CCDB_LIST_SIZE) {
            memcpy(list + used, more, sizeof more);
            break;
        }
        snprintf(list + used, CCDB_LIST_SIZE - used, "%s%s", used ? ", " : "", name);
    }
    sqlite3_finalize(request.statement);
}

static bool find_variations(ccdb *snapshot, const char *name, dc_error *error)
{
    int64_t id;
    query request = query_begin(snapshot, "SELECT id FROM variations WHERE name = ?1");
    bind_text(&request, 1, name, strlen(name));
    if (!query_id(&request, &id, error))
        return false;
    if (!id) {
        char list[CCDB_LIST_SIZE];
        ccdb_list_variations(snapshot, list);
        return error_set(error, "%s has no variation '%s'; it has %s", snapshot->path, name, list);
    }
    while (id) {
        if (snapshot->n_variations == MAX_ANCESTORS)
            return error_set(error, "%s: the parents of the variation '%s' form a loop", snapshot->path, name);
        snapshot->variations[snapshot->n_variations++] = id;
        request = query_begin(snapshot, "SELECT parentId FROM variations WHERE id = ?1 AND parentId != id");
        bind_integer(&request, 1, id);
        if (!query_id(&request, &id, error))
            return false;
    }
    return true;
}

static bool open_database(ccdb *snapshot, dc_error *error)
{
    /* SQLite gives a meaning of its own to names such as ":memory:" and "file:...", but not to absolute paths. */
    char absolute[PATH_MAX];
    struct stat status;
    if (!realpath(snapshot->path, absolute) || stat(absolute, &status))
        return error_set(error, "%s: %s", snapshot->path, strerror(errno));
    if (!S_ISREG(status.st_mode))
        return error_set(error, "%s is not a file, as a CCDB snapshot is", snapshot->path);
    if (sqlite3_open_v2(absolute, &snapshot->database, SQLITE_OPEN_READONLY, NULL) != SQLITE_OK)
        return error_set(error, "%s: %s", snapshot->path, sqlite3_errmsg(snapshot->database));
    sqlite3_busy_timeout(snapshot->database, BUSY_MILLISECONDS);
    sqlite3_limit(snapshot->database, SQLITE_LIMIT_LENGTH, MAX_VAULT_BYTES);
    return true;
}

/* A view in place of a table could run for ever. SQLite can switch views off only from version 3.30 on. */
static bool refuse_views(const ccdb *snapshot, dc_error *error)
{
    int64_t view;
    query request =
        query_begin(snapshot, "SELECT rowid FROM sqlite_master WHERE lower(type) = 'view' AND lower(name) IN"
                              " ('assignments', 'columns', 'constantsets', 'directories', 'runranges',"
                              " 'typetables', 'variations')");
    return query_id(&request, &view, error) &&
           (!view || error_set(error, "%s cannot be read as a CCDB snapshot: it has a view in place of a table",
                               snapshot->path));
}

ccdb *ccdb_open(const char *path, const char *variation, const char *time, dc_error *error)
{
    ccdb *snapshot = calloc(1, sizeof *snapshot);
    if (!snapshot || !(snapshot->path = strdup(path))) {
        error_set(error, "out of memory");
    } else if (open_database(snapshot, error) && refuse_views(snapshot, error) &&
               find_variations(snapshot, variation, error)) {
        snprintf(snapshot->time, sizeof snapshot->time, "%s", time);
        return snapshot;
    }
    ccdb_close(snapshot);
    return NULL;
}

void ccdb_close(ccdb *snapshot)
{
    if (!snapshot)
        return;
    sqlite3_close(snapshot->database);
    free(snapshot->path);
    free(snapshot);
}

static bool find_table(const ccdb *snapshot, const char *path, int64_t *id, dc_error *error)
{
    *id = 0; /* the root */
    do {
        const size_t length = strcspn(++path, "/");
        query request =
            query_begin(snapshot, path[length] ? "SELECT id FROM directories WHERE parentId = ?1 AND name = ?2"
                                               : "SELECT id FROM typeTables WHERE directoryId = ?1 AND name = ?2");
        bind_integer(&request, 1, *id);
        bind_text(&request, 2, path, length);
        if (!query_id(&request, id, error))
            return false;
        path += length;
    } while (*id && *path);
    return true;
}

/* Starts a query for a table's assignments in one variation, newest first. Each row is the id, the first and last run,
 * the date and the id of the values. A run of ANY_RUN selects those of all runs. */
#define ANY_RUN INT64_MIN
static query query_assignments(const ccdb *snapshot, int64_t table, int generation, int64_t run, ccdb_moment moment)
{
    query request = query_begin(snapshot, "SELECT a.id, r.runMin, r.runMax, a.created, s.id FROM assignments a"
                                          " JOIN constantSets s ON s.id = a.constantSetId"
                                          " JOIN runRanges r ON r.id = a.runRangeId"
                                          " WHERE s.constantTypeId = ?1 AND a.variationId = ?2"
                                          " AND (?3 IS NULL OR ?3 BETWEEN r.runMin AND r.runMax)"
                                          " AND (?4 IS NULL OR datetime(a.created) <= ?4)"
                                          " ORDER BY a.id DESC");
    bind_integer(&request, 1, table);
    bind_integer(&request, 2, snapshot->variations[generation]);
    if (run != ANY_RUN)
        bind_integer(&request, 3, run);
    if (moment == CCDB_AT_TIME && *snapshot->time)
        bind_text(&request, 4, snapshot->time, strlen(snapshot->time));
    return request;
}

bool ccdb_find(ccdb *snapshot, const char *table_path, int32_t run, ccdb_moment moment, ccdb_assignment *assignment,
               dc_error *error)
{
    int64_t table;
    *assignment = (ccdb_assignment){0};
    if (!find_table(snapshot, table_path, &table, error))
        return false;
    for (int i = 0; table && !assignment->id && i < snapshot->n_variations; i++) {
        query request = query_assignments(snapshot, table, i, run, moment);
        if (query_next(&request))
            *assignment = (ccdb_assignment){
                .id = sqlite3_column_int64(request.statement, 0),
                .first_run = sqlite3_column_int64(request.statement, 1),
                .last_run = sqlite3_column_int64(request.statement, 2),
                .generation = i,
            };
        if (!query_end(&request, error))
            return false;
    }
    return true;
}

/* Adds the current row to a checksum, and returns its size in bytes. */
static size_t digest_row(const query *request, uint32_t *digest)
{
    size_t total = 0;
    for (int column = 0; column < sqlite3_column_count(request->statement); column++) {
        const char *text = query_text(request, column);
        const size_t size = strlen(text) + 1;
        *digest = libdeflate_crc32(*digest, text, size);
        total += size;
    }
    return total;
}

bool ccdb_digest(ccdb *snapshot, const char *table_path, ccdb_moment moment, uint32_t *digest, dc_error *error)
{
    /* Finding a set of values costs about as much as reading 4 kB of them. */
    enum { BUDGET_BYTES = 1 << 20, BYTES_PER_LOOK_UP = 4096 };
    int64_t table;
    size_t spent = 0;
    bool ok = find_table(snapshot, table_path, &table, error);
    for (int i = 0; ok && table && i < snapshot->n_variations; i++) {
        query request = query_assignments(snapshot, table, i, ANY_RUN, moment);
        while (ok && query_next(&request)) {
            *digest = libdeflate_crc32(*digest, &i, sizeof i);
            digest_row(&request, digest);
            if (spent >= BUDGET_BYTES)
                continue;
            query values = query_begin(snapshot, "SELECT vault FROM constantSets WHERE id = ?1");
            bind_integer(&values, 1, sqlite3_column_int64(request.statement, 4));
            spent += BYTES_PER_LOOK_UP + (query_next(&values) ? digest_row(&values, digest) : 0);
            ok = query_end(&values, error);
        }
        ok = query_end(&request, error) && ok;
    }
    return ok;
}

typedef struct {
    char text[TABLE_MAX_COLUMNS][64];
    char *names[TABLE_MAX_COLUMNS];
    int count;
} column_names;

static bool read_names(const ccdb *snapshot, int64_t table, column_names *columns, dc_error *error)
{
    query request = query_begin(snapshot, "SELECT name FROM columns WHERE typeId = ?1 ORDER BY \"order\"");
    bind_integer(&request, 1, table);
    for (columns->count = 0; query_next(&request) && columns->count < TABLE_MAX_COLUMNS; columns->count++) {
        columns->names[columns->count] = columns->text[columns->count];
        snprintf(columns->text[columns->count], sizeof columns->text[0], "%s", query_text(&request, 0));
    }
    const bool too_many = request.status == SQLITE_ROW;
    return query_end(&request, error) &&
           (!too_many || error_set(error, "a table may have at most %d columns", TABLE_MAX_COLUMNS));
}

/* CCDB stores the values as a "vault": all cells, row by row, joined by '|'. */
static bool read_vault(constants_table *table, const char *vault, int width, int64_t n_rows, dc_error *error)
{
    char *copy = strdup(vault), *rest = copy;
    bool ok = copy || error_set(error, "out of memory");
    for (int64_t row = 1; ok && rest; row++) {
        char *cells[TABLE_MAX_COLUMNS];
        int count = 0;
        while (count < width && rest)
            cells[count++] = strsep(&rest, "|");
        ok = count == width ? table_append(table, cells, '|', row, error)
                            : error_set(error, "%s, row %" PRId64 ": the row has %d values for %d columns",
                                        table_origin(table), row, count, width);
    }
    free(copy);
    if (ok && (int64_t)table_rows(table) < n_rows)
        return error_set(error, "%s: it has %zu of the %" PRId64 " rows that the snapshot declares",
                         table_origin(table), table_rows(table), n_rows);
    return ok;
}

static constants_table *read_assignment(const ccdb *snapshot, const table_shape *shape, int64_t assignment,
                                        const query *row, dc_error *error)
{
    char origin[PATH_MAX + 512];
    snprintf(origin, sizeof origin, "%s, %s assignment %" PRId64 " (variation %.100s, %.30s)", snapshot->path,
             strrchr(shape->path, '/') + 1, assignment, query_text(row, 3), query_text(row, 4));
    column_names columns;
    constants_table *table = NULL;
    if (!read_names(snapshot, sqlite3_column_int64(row->statement, 0), &columns, error) ||
        !(table = table_create(shape, origin, "row", columns.names, columns.count, error))) {
        error_prefix(error, "%s", origin);
        return NULL;
    }
    if (read_vault(table, query_text(row, 2), columns.count, sqlite3_column_int64(row->statement, 1), error))
        return table;
    table_destroy(table);
    return NULL;
}

constants_table *ccdb_read(ccdb *snapshot, const table_shape *shape, int64_t assignment, dc_error *error)
{
    query request = query_begin(snapshot, "SELECT t.id, t.nRows, s.vault, v.name, a.created FROM assignments a"
                                          " JOIN constantSets s ON s.id = a.constantSetId"
                                          " JOIN typeTables t ON t.id = s.constantTypeId"
                                          " JOIN variations v ON v.id = a.variationId WHERE a.id = ?1");
    bind_integer(&request, 1, assignment);
    constants_table *table = NULL;
    if (query_next(&request))
        table = read_assignment(snapshot, shape, assignment, &request, error);
    else
        error_set(error, "%s has no assignment %" PRId64, snapshot->path, assignment);
    query_end(&request, error);
    return table;
}

static const char *parse_clock(const char *text, struct tm *moment)
{
    if (!*text)
        return text;
    if (!strchr(" T-_", *text))
        return NULL;
    const bool has_colons = strchr(text, ':');
    text = strptime(text + 1, has_colons ? "%H:%M" : "%H-%M", moment);
    return text && *text ? strptime(text, has_colons ? ":%S" : "-%S", moment) : text;
}

bool ccdb_parse_time(const char *text, char time[CCDB_TIME_SIZE])
{
    struct tm moment = {0};
    const char *slash = strchr(text, '/');
    const char *rest = strptime(text, !slash ? "%Y-%m-%d" : slash - text == 4 ? "%Y/%m/%d" : "%m/%d/%Y", &moment);
    if (!rest || !(rest = parse_clock(rest, &moment)) || *rest || moment.tm_year < 70)
        return false;
    /* Normalising moves a day that the month lacks, such as 30 February. */
    const int day = moment.tm_mday;
    timegm(&moment);
    return moment.tm_mday == day && strftime(time, CCDB_TIME_SIZE, "%Y-%m-%d %H:%M:%S", &moment);
}
