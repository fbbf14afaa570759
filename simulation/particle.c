#include "simulation/particle.h"

#include <stddef.h>
#include <strings.h>

#include "geometry/material.h"

#define MUON_MASS 0.10565838
#define KAON_MASS 0.493677

/* Neutral particles leave no hits, so their masses do not matter. */
static const species SPECIES[] = {
    {"e-", 11, -1, ELECTRON_MASS},
    {"e+", -11, 1, ELECTRON_MASS},
    {"mu-", 13, -1, MUON_MASS},
    {"mu+", -13, 1, MUON_MASS},
    {"pi+", 211, 1, PION_MASS},
    {"pi-", -211, -1, PION_MASS},
    {"K+", 321, 1, KAON_MASS},
    {"K-", -321, -1, KAON_MASS},
    {"proton", 2212, 1, PROTON_MASS},
    {"antiproton", -2212, -1, PROTON_MASS},
    {"deuteron", 1000010020, 1, 1.87561294},
    {"deuteron", 45, 1, 1.87561294}, /* CLAS12's own code for it */
    {"electron", 11, -1, ELECTRON_MASS},
    {"positron", -11, 1, ELECTRON_MASS},
    {"photon", 22, 0, 0},
    {"pi0", 111, 0, 0},
    {"K0L", 130, 0, 0},
    {"neutron", 2112, 0, 0},
    {"antineutron", -2112, 0, 0},
};
enum { N_SPECIES = sizeof SPECIES / sizeof *SPECIES };

const species *species_by_pid(int32_t pid)
{
    for (int i = 0; i < N_SPECIES; i++)
        if (SPECIES[i].pid == pid)
            return &SPECIES[i];
    return NULL;
}

const species *species_by_name(const char *name)
{
    for (int i = 0; i < N_SPECIES; i++)
        if (strcasecmp(SPECIES[i].name, name) == 0)
            return &SPECIES[i];
    return NULL;
}
