/* Views of the bytes of one HIPO event: its nodes, its banks and their cells. Nothing is allocated or copied, and no
 * call reads outside the event, however damaged it is. */
#pragma once

#include "data/hipo/dictionary.h"

typedef struct {
    const uint8_t *bytes;
    uint32_t size;
} hipo_event;

/* One item of an event: a bank, a string or an array. */
typedef struct {
    uint16_t group;
    uint8_t item, type;
    uint32_t size;
    const uint8_t *data;
} hipo_node;

/* The cells are stored column by column, unaligned. */
typedef struct {
    const uint8_t *data;
    int32_t rows;
} hipo_bank;

/* Whether the event has the size that its header states, and its nodes fill it exactly. */
bool hipo_event_is_sound(hipo_event event);

uint32_t hipo_event_tag(hipo_event event); /* 0 for physics */

/* Steps through the nodes, starting from a zeroed `node`. False after the last, and at one that overruns the event. */
bool hipo_event_next_node(hipo_event event, hipo_node *node);

/* A node as a bank. False, with no rows, if it is not a whole number of the schema's rows. */
bool hipo_node_bank(hipo_node node, const hipo_schema *schema, hipo_bank *bank);

/* The event's bank of this schema. It has no rows if it is absent or malformed, or `schema` is NULL. */
hipo_bank hipo_event_bank(hipo_event event, const hipo_schema *schema);

/* A cell of any numeric type. 0 if `column` is NULL or `row` is out of range. */
int64_t hipo_get_integer(hipo_bank bank, const hipo_column *column, int32_t row);
double hipo_get_real(hipo_bank bank, const hipo_column *column, int32_t row);

/* The same for a cell that should fit 32 bits. A value that does not becomes the nearest that does. */
int32_t hipo_get_int32(hipo_bank bank, const hipo_column *column, int32_t row);
