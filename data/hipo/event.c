#include "data/hipo/event.h"

#include <math.h>

#include "data/hipo/format.h"

bool hipo_event_next_node(hipo_event event, hipo_node *node)
{
    const size_t offset = node->data ? (size_t)(node->data - event.bytes) + node->size : HIPO_EVENT_HEADER_BYTES;
    if (offset + HIPO_NODE_HEADER_BYTES > event.size)
        return false;
    hipo_node_header header;
    memcpy(&header, event.bytes + offset, sizeof header);
    const uint32_t size = header.length_word & HIPO_MAX_NODE_BYTES;
    if (offset + HIPO_NODE_HEADER_BYTES + size > event.size)
        return false;
    *node = (hipo_node){header.group, header.item, header.type, size, event.bytes + offset + HIPO_NODE_HEADER_BYTES};
    return true;
}

bool hipo_event_is_sound(hipo_event event)
{
    /* The first word is not checked: the C++ library writes EVNT, and the Java library EV4a. */
    if (event.size < HIPO_EVENT_HEADER_BYTES || hipo_word_at(event.bytes + 4) != event.size)
        return false;
    size_t filled = HIPO_EVENT_HEADER_BYTES;
    for (hipo_node node = {0}; hipo_event_next_node(event, &node);)
        filled += HIPO_NODE_HEADER_BYTES + node.size;
    return filled == event.size;
}

uint32_t hipo_event_tag(hipo_event event)
{
    return event.size >= HIPO_EVENT_HEADER_BYTES ? hipo_word_at(event.bytes + 8) : 0;
}

bool hipo_node_bank(hipo_node node, const hipo_schema *schema, hipo_bank *bank)
{
    const bool whole = schema->row_size && node.size % schema->row_size == 0;
    *bank = (hipo_bank){node.data, whole ? (int32_t)(node.size / schema->row_size) : 0};
    return whole;
}

hipo_bank hipo_event_bank(hipo_event event, const hipo_schema *schema)
{
    hipo_bank bank = {0};
    for (hipo_node node = {0}; schema && hipo_event_next_node(event, &node);)
        if (node.group == schema->group && node.item == schema->item) {
            hipo_node_bank(node, schema, &bank);
            break;
        }
    return bank;
}

typedef union {
    int8_t b;
    int16_t s;
    int32_t i;
    int64_t l;
    float f;
    double d;
} cell_value;

/* Returns the cell's type, or 0 if there is no such cell. */
static char read_cell(hipo_bank bank, const hipo_column *column, int32_t row, cell_value *cell)
{
    if (!column || column->type == '#' || row < 0 || row >= bank.rows)
        return 0;
    memcpy(cell, bank.data + hipo_cell_offset(column, bank.rows, row), column->size);
    return column->type;
}

static int64_t whole_part(double value)
{
    return fabs(value) < 0x1p63 ? (int64_t)value : 0;
}

int64_t hipo_get_integer(hipo_bank bank, const hipo_column *column, int32_t row)
{
    cell_value cell = {0};
    switch (read_cell(bank, column, row, &cell)) {
    case 'B':
        return cell.b;
    case 'S':
        return cell.s;
    case 'I':
        return cell.i;
    case 'L':
        return cell.l;
    case 'F':
        return whole_part(cell.f);
    case 'D':
        return whole_part(cell.d);
    default:
        return 0;
    }
}

int32_t hipo_get_int32(hipo_bank bank, const hipo_column *column, int32_t row)
{
    const int64_t value = hipo_get_integer(bank, column, row);
    return value < INT32_MIN ? INT32_MIN : value > INT32_MAX ? INT32_MAX : (int32_t)value;
}

double hipo_get_real(hipo_bank bank, const hipo_column *column, int32_t row)
{
    cell_value cell = {0};
    switch (read_cell(bank, column, row, &cell)) {
    case 'F':
        return cell.f;
    case 'D':
        return cell.d;
    default:
        return (double)hipo_get_integer(bank, column, row);
    }
}
