/* A HIPO file's dictionary: the names, ids and columns of its banks. Columns differ between releases of the CLAS12
 * software, so look them up by name, once for a file. Schemas and columns last as long as their dictionary. */
#pragma once

#include <stdint.h>

#include "data/error.h"

enum { HIPO_MAX_SCHEMAS = 10000, HIPO_MAX_COLUMNS = 1000 };

typedef struct {
    const char *name;
    char type;       /* B, S, I, L: integers of 1, 2, 4, 8 bytes. F, D: floats of 4, 8. '#': an array, not readable */
    uint32_t size;   /* bytes in one row */
    uint32_t offset; /* the sizes of the columns before it */
} hipo_column;

typedef struct {
    const char *name;
    const char *text; /* {DC::tdc/20600/12}{sector/B,layer/B,component/S,order/B,TDC/I} */
    uint16_t group;
    uint8_t item;
    int n_columns;     /* 0 if a column's type is unknown: such a bank can be copied, but not read */
    uint32_t row_size; /* bytes; 0 likewise */
    const hipo_column *columns;
} hipo_schema;

typedef struct hipo_dictionary hipo_dictionary;

hipo_dictionary *hipo_dictionary_create(void);             /* Returns NULL if memory runs out */
void hipo_dictionary_destroy(hipo_dictionary *dictionary); /* NULL is allowed */

/* Adds a bank from the text of its schema. Returns NULL if that is malformed. */
const hipo_schema *hipo_dictionary_add(hipo_dictionary *dictionary, const char *text, dc_error *error);

int hipo_dictionary_count(const hipo_dictionary *dictionary);
const hipo_schema *hipo_dictionary_at(const hipo_dictionary *dictionary, int index);

/* Returns NULL if there is no such bank. */
const hipo_schema *hipo_dictionary_find(const hipo_dictionary *dictionary, const char *name);
const hipo_schema *hipo_dictionary_find_id(const hipo_dictionary *dictionary, uint16_t group, uint8_t item);

/* Returns NULL if `schema` is NULL, or has no readable column of that name. */
const hipo_column *hipo_schema_column(const hipo_schema *schema, const char *name);

/* The same, for a column that the bank must have. A `schema` of NULL is not a failure. */
bool hipo_schema_require(const hipo_schema *schema, const char *name, const hipo_column **column, dc_error *error);
