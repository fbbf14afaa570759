#include "data/text/csv.h"
#include "data/text/csv_hits.h"
#include "tests/fuzz/check_batch.h"

static void read_as_hits(const char *path)
{
    dc_error error;
    csv_hits *reader = csv_hits_open(path, &(decoding_options){.order_tags = DEFAULT_ORDER_TAGS}, &error);
    event_batch batch = {0};
    while (reader && csv_hits_next(reader, &batch, &error) == READ_OK)
        REQUIRE(batch.n_events > 0);
    check_batch(&batch);
    event_batch_free(&batch);
    csv_hits_close(reader);
}

static void read_as_reals(const char *path)
{
    dc_error error;
    csv_reader *reader = csv_open(path, (const char *const[]){"p", NULL}, &error);
    double value = 0;
    while (reader && csv_next_row(reader, &error) == READ_OK)
        REQUIRE(!csv_real(reader, csv_column(reader, "p"), &value, &error) || isfinite(value));
    csv_close(reader);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const char *path = input_as_file(bytes, size);
    read_as_hits(path);
    read_as_reals(path);
    return 0;
}
