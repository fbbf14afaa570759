/* Writes a HIPO file: the header and dictionary, sealed records in the order given, and the trailer. */
#pragma once

#include "data/hipo/builder.h"
#include "data/output_file.h"

typedef struct hipo_writer hipo_writer;

/* Writes the header and the dictionary. `output` stays the caller's, to commit after hipo_writer_finish(). */
hipo_writer *hipo_writer_create(output_file *output, const hipo_dictionary *dictionary, dc_error *error);
void hipo_writer_destroy(hipo_writer *writer); /* NULL is allowed */

/* Appends a sealed builder's records, unless it has no events. */
bool hipo_writer_append(hipo_writer *writer, const hipo_builder *sealed, dc_error *error);

/* Writes the trailer, and its position into the header. */
bool hipo_writer_finish(hipo_writer *writer, dc_error *error);

/* The same, with a text as a second node of the trailer's event. Readers take only the index from the trailer, so the
 * note changes neither the events that they see nor their number. */
enum { HIPO_NOTE_GROUP = 32111, HIPO_NOTE_ITEM = 100 };
bool hipo_writer_finish_with_note(hipo_writer *writer, const char *note, dc_error *error);
