/* Reads the rows of DC::tdc or DC::tot, which have the same columns as far as tracking is concerned. */
#pragma once

#include "data/event_batch.h"
#include "data/hipo/event.h"

typedef struct {
    const hipo_column *sector, *layer, *wire, *order, *tdc;
    unsigned order_tags;
    bool keeps_order[UINT8_MAX + 1]; /* the same choice, for each value of a one-byte `order` */
    uint16_t first_other_order;      /* all values below this one are kept */
    bool has_usual_types;            /* the columns have the types of every release so far */
} hit_bank_reader;

/* Fails if the bank lacks a column that is needed. `schema` may be NULL, and then there is nothing to read. */
bool hit_bank_reader_init(hit_bank_reader *reader, const hipo_schema *schema, unsigned order_tags, dc_error *error);

/* Gives the bank's hits to the last event of the batch, which must have room for all its rows. */
void hit_bank_read(const hit_bank_reader *reader, hipo_bank bank, event_batch *batch);
