/* Builds HIPO records in memory, event by event, and compresses them with LZ4. A builder is not tied to a file, so each
 * worker can have its own. It starts a new record whenever one has reached the usual size. After a failure (no memory,
 * or a bank or event that is too large), later calls do nothing, and hipo_builder_seal() reports the cause. */
#pragma once

#include <stddef.h>

#include "data/hipo/event.h"

enum { HIPO_USUAL_RECORD_BYTES = 8 << 20 }; /* before compression */

typedef struct hipo_builder hipo_builder;

/* A bank to fill. It lasts until the next call that takes the builder. */
typedef struct {
    uint8_t *data;
    int32_t rows;
} hipo_new_bank;

hipo_builder *hipo_builder_create(void);          /* NULL where memory runs out */
void hipo_builder_destroy(hipo_builder *builder); /* NULL is allowed */

/* Chooses another size for the records than the usual one, in bytes before compression. */
void hipo_builder_set_record_size(hipo_builder *builder, size_t bytes);

/* Empties the builder, and keeps its memory. The tag is that of the records to come: 0 for physics. */
void hipo_builder_reset(hipo_builder *builder, int64_t tag);

/* Starts an event, which takes the banks and nodes that follow. */
void hipo_builder_begin_event(hipo_builder *builder, uint32_t tag);

/* Adds a bank of zeros; one of no rows is left out. */
hipo_new_bank hipo_builder_add_bank(hipo_builder *builder, const hipo_schema *schema, int32_t rows);

/* The same without the zeros, for a caller that writes every cell. */
hipo_new_bank hipo_builder_reserve_bank(hipo_builder *builder, const hipo_schema *schema, int32_t rows);

/* Adds a string, such as a schema. */
void hipo_builder_add_string(hipo_builder *builder, uint16_t group, uint8_t item, const char *text);

/* Adds a copy of a node that hipo_event_next_node() gave. */
void hipo_builder_copy_node(hipo_builder *builder, hipo_node node);

/* Set a cell of any numeric type. They do nothing where `column` is NULL or `row` is out of range. */
void hipo_put_integer(hipo_new_bank bank, const hipo_column *column, int32_t row, int64_t value);
void hipo_put_real(hipo_new_bank bank, const hipo_column *column, int32_t row, double value);

int32_t hipo_builder_events(const hipo_builder *builder);
size_t hipo_builder_bytes(const hipo_builder *builder); /* before compression */

/* Compresses the last record. After this, only hipo_builder_records() and a reset are allowed. */
bool hipo_builder_seal(hipo_builder *builder, dc_error *error);

/* The sealed records as they go into a file, headers included. */
const uint8_t *hipo_builder_records(const hipo_builder *builder, size_t *size);
