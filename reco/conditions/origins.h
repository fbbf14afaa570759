/* The record of where constants came from, over all runs of a job. Private to this folder. */
#pragma once

#include <stdio.h>

#include "data/attributes.h"
#include "reco/conditions/choice.h"

/* A zeroed struct is empty. Its size is bounded: after a few thousand origins, a note says that more were met. */
typedef struct {
    attribute_list texts;
    bool built_in[N_CONSTANTS]; /* by family: some run had no table of it */
    bool given[N_CONSTANTS];    /* by table: some run had it */
    bool geometry_as_coatjava;  /* for some run */
} origin_record;

void origins_add(origin_record *record, const table_choice *choice, const detector_constants *constants,
                 const magnetic_field *field);
void origins_print(const origin_record *record, FILE *stream);
void origins_describe(const origin_record *record, attribute_list *attributes);
void origins_free(origin_record *record);
