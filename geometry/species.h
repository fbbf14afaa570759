/* The kinds of particle that the simulation can generate and the fit can assume. Masses are in GeV. */
#pragma once

#include <stdint.h>

typedef struct species {
    const char *name; /* as options take it */
    int32_t pid;      /* PDG code */
    int charge;
    double mass;
} species;

/* The charged species, from the lightest to the heaviest. */
enum { N_CHARGED_SPECIES = 11 };
const species *charged_species(int index);

/* Both return NULL for a species that is not known. Names are compared without regard to case. A species may have a
 * second name ("electron") or code (45, CLAS12's own for a deuteron), which leads to the same entry. */
const species *species_by_pid(int32_t pid);
const species *species_by_name(const char *name);
