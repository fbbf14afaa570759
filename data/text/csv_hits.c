#include "data/text/csv_hits.h"

#include <stdlib.h>

#include "data/input/event_set.h"
#include "data/text/csv.h"

enum { EVENT, SECTOR, LAYER, COMPONENT, TDC, RUN, ORDER, TIMESTAMP, N_FIELDS };

struct csv_hits {
    csv_reader *csv;
    int columns[N_FIELDS];
    decoding_options options;
    bool started;
    read_status status;    /* of reading `row` */
    int64_t row[N_FIELDS]; /* read ahead: an event ends only where the next one starts */
    event_set seen;
};

csv_hits *csv_hits_open(const char *path, const decoding_options *options, dc_error *error)
{
    static const char *const required[] = {"event", "sector", "layer", "component", NULL};
    static const char *const optional[] = {"TDC", "run", "order", "timestamp"};
    csv_hits *reader = calloc(1, sizeof *reader);
    if (!reader) {
        error_set(error, "%s: out of memory", path);
        return NULL;
    }
    reader->csv = csv_open(path, required, error);
    if (!reader->csv) {
        free(reader);
        return NULL;
    }
    for (int field = 0; field < N_FIELDS; field++)
        reader->columns[field] = csv_column(reader->csv, field < TDC ? required[field] : optional[field - TDC]);
    if (reader->columns[TDC] < 0 && !options->without_times) {
        text_fail(csv_text(reader->csv), error,
                  "the header has no column 'TDC'; add the drift times, or use --hit-based-only to track without them");
        csv_hits_close(reader);
        return NULL;
    }
    reader->options = *options;
    reader->row[RUN] = CSV_DEFAULT_RUN;
    return reader;
}

void csv_hits_close(csv_hits *reader)
{
    if (!reader)
        return;
    csv_close(reader->csv);
    event_set_free(&reader->seen);
    free(reader);
}

bool csv_hits_has_times(const csv_hits *reader)
{
    return reader->columns[TDC] >= 0;
}

static read_status read_row(csv_hits *reader, dc_error *error)
{
    const read_status status = csv_next_row(reader->csv, error);
    for (int field = 0; status == READ_OK && field < N_FIELDS; field++) {
        const int64_t max = field == TIMESTAMP ? INT64_MAX : INT32_MAX;
        if (reader->columns[field] >= 0 &&
            !csv_integer(reader->csv, reader->columns[field], -max - 1, max, &reader->row[field], error))
            return READ_FAILED;
    }
    return status;
}

static dc_event *begin_event(csv_hits *reader, event_batch *batch, dc_error *error)
{
    const int32_t run = (int32_t)reader->row[RUN], number = (int32_t)reader->row[EVENT];
    bool came_before = false;
    if (!event_set_add(&reader->seen, run, number, &came_before) || came_before) {
        if (came_before)
            text_fail(csv_text(reader->csv), error,
                      "event %d came before, with other events in between; sort the rows by event, or add a run "
                      "column if these are different events",
                      number);
        else
            text_fail(csv_text(reader->csv), error, "out of memory");
        return NULL;
    }
    dc_event *event = event_batch_add_event(batch, error);
    if (event) {
        event->run = reader->options.run ? reader->options.run : run;
        event->event = number;
        event->timestamp = reader->row[TIMESTAMP];
        event->status = event->run == 0 ? EVENT_NOT_PHYSICS : event->timestamp < 0 ? EVENT_UNSYNCHRONISED : 0;
        batch->counts.run_0_events += event->run == 0;
    }
    return event;
}

static bool add_row(csv_hits *reader, event_batch *batch, int32_t index, dc_error *error)
{
    const int64_t *row = reader->row;
    if (index >= MAX_EVENT_ROWS)
        return text_fail(csv_text(reader->csv), error, "event %d has more than the limit of %d rows",
                         (int32_t)row[EVENT], MAX_EVENT_ROWS);
    if (!event_batch_reserve(batch, 1, 0, 0, error))
        return false;
    const raw_hit hit = {(int32_t)row[SECTOR], (int32_t)row[LAYER], (int32_t)row[COMPONENT], (int32_t)row[ORDER],
                         (int32_t)row[TDC]};
    if (!(batch->events[batch->n_events - 1].status & EVENT_NOT_RECONSTRUCTED))
        event_batch_add_hit(batch, hit, index, reader->options.order_tags);
    return true;
}

read_status csv_hits_next(csv_hits *reader, event_batch *batch, dc_error *error)
{
    if (!reader->started)
        reader->status = read_row(reader, error);
    reader->started = true;
    if (reader->status != READ_OK)
        return reader->status;
    const int64_t run = reader->row[RUN];
    const dc_event *event = begin_event(reader, batch, error);
    if (!event)
        return READ_FAILED;
    for (int32_t index = 0; reader->status == READ_OK && reader->row[EVENT] == event->event && reader->row[RUN] == run;
         index++)
        reader->status = add_row(reader, batch, index, error) ? read_row(reader, error) : READ_FAILED;
    return reader->status == READ_FAILED ? READ_FAILED : READ_OK;
}
