#include "data/hipo/decoder.h"
#include "data/hipo/reader.h"
#include "tests/fuzz/check_batch.h"

static void read_last_cells(const hipo_dictionary *dictionary, hipo_event event)
{
    for (int i = 0; i < hipo_dictionary_count(dictionary); i++) {
        const hipo_schema *schema = hipo_dictionary_at(dictionary, i);
        const hipo_bank bank = hipo_event_bank(event, schema);
        for (int column = 0; column < schema->n_columns; column++) {
            hipo_get_integer(bank, &schema->columns[column], bank.rows - 1);
            hipo_get_real(bank, &schema->columns[column], bank.rows - 1);
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    dc_error error;
    hipo_reader *reader = hipo_reader_open(input_as_file(bytes, size), &error);
    if (!reader)
        return 0;
    hipo_decoder *decoder =
        hipo_decoder_create(hipo_reader_dictionary(reader),
                            &(decoding_options){.order_tags = DEFAULT_ORDER_TAGS, .with_particles = true}, &error);
    event_batch batch = {0};
    hipo_record record = {0};
    hipo_entry entry;
    read_status status = READ_OK;
    for (int64_t end = 0; (status = hipo_reader_next_entry(reader, &entry, &error)) == READ_OK;) {
        REQUIRE(entry.position >= end && entry.size >= 0);
        end = entry.position + entry.size;
        REQUIRE(end <= (int64_t)size && hipo_reader_load(reader, &entry, &record, &error));
        REQUIRE(record.n_events == entry.n_events || (record.n_events < entry.n_events && record.has_loss));
        for (int32_t i = 0; decoder && i < record.n_events; i++) {
            hipo_decode(decoder, record.events[i], entry.tag, &batch, &error);
            hipo_explain_damage(decoder, record.events[i], &error);
            read_last_cells(hipo_reader_dictionary(reader), record.events[i]);
        }
    }
    REQUIRE(status == READ_END);
    check_batch(&batch);
    event_batch_free(&batch);
    hipo_record_free(&record);
    hipo_decoder_destroy(decoder);
    hipo_reader_close(reader);
    return 0;
}
