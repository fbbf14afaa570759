#include "geometry/species.h"

#include <stddef.h>
#include <strings.h>

#include "geometry/material.h"

#define MUON_MASS 0.10565838
#define KAON_MASS 0.493677
#define DEUTERON_MASS 1.87561294

enum { PDG_DEUTERON = 1000010020, CLAS12_DEUTERON = 45 };

/* The charged species come first. Neutral particles leave no hits, so their masses do not matter. */
static const species known[] = {
    {.name = "e-", .pid = 11, .charge = -1, .mass = ELECTRON_MASS},
    {.name = "e+", .pid = -11, .charge = 1, .mass = ELECTRON_MASS},
    {.name = "mu-", .pid = 13, .charge = -1, .mass = MUON_MASS},
    {.name = "mu+", .pid = -13, .charge = 1, .mass = MUON_MASS},
    {.name = "pi+", .pid = 211, .charge = 1, .mass = PION_MASS},
    {.name = "pi-", .pid = -211, .charge = -1, .mass = PION_MASS},
    {.name = "K+", .pid = 321, .charge = 1, .mass = KAON_MASS},
    {.name = "K-", .pid = -321, .charge = -1, .mass = KAON_MASS},
    {.name = "proton", .pid = 2212, .charge = 1, .mass = PROTON_MASS},
    {.name = "antiproton", .pid = -2212, .charge = -1, .mass = PROTON_MASS},
    {.name = "deuteron", .pid = PDG_DEUTERON, .charge = 1, .mass = DEUTERON_MASS},
    {.name = "photon", .pid = 22},
    {.name = "pi0", .pid = 111},
    {.name = "K0L", .pid = 130},
    {.name = "neutron", .pid = 2112},
    {.name = "antineutron", .pid = -2112},
};
enum { N_KNOWN = sizeof known / sizeof *known };

const species *charged_species(int index)
{
    return &known[index];
}

const species *species_by_pid(int32_t pid)
{
    for (int i = 0; i < N_KNOWN; i++)
        if (known[i].pid == (pid == CLAS12_DEUTERON ? PDG_DEUTERON : pid))
            return &known[i];
    return NULL;
}

const species *species_by_name(const char *name)
{
    const char *usual = !strcasecmp(name, "electron") ? "e-" : !strcasecmp(name, "positron") ? "e+" : name;
    for (int i = 0; i < N_KNOWN; i++)
        if (!strcasecmp(known[i].name, usual))
            return &known[i];
    return NULL;
}
