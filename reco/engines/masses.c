#include "reco/engines/masses.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "geometry/species.h"

enum { PDG_PION = 211, PDG_PROTON = 2212 };

static uint32_t bit_of(const species *kind)
{
    return 1U << (kind - charged_species(0));
}

particle_list default_particles(void)
{
    return (particle_list){.listed = bit_of(species_by_pid(PDG_PION)) | bit_of(species_by_pid(-PDG_PION)) |
                                     bit_of(species_by_pid(PDG_PROTON))};
}

static const species *species_by_word(const char *word)
{
    char *end;
    const long code = strtol(word, &end, 10);
    return *word && !*end && code == (int32_t)code ? species_by_pid((int32_t)code) : species_by_name(word);
}

bool particles_parse(const char *text, particle_list *list, dc_error *error)
{
    *list = (particle_list){0};
    do {
        const size_t length = strcspn(text, ",");
        char word[32], names[PARTICLES_TEXT_SIZE];
        snprintf(word, sizeof word, "%.*s", (int)length, text);
        const species *kind = length < sizeof word ? species_by_word(word) : NULL;
        if (kind && kind->charge != 0)
            list->listed |= bit_of(kind);
        else if (!strcmp(word, "bank"))
            list->from_bank = true;
        else
            return error_set(error, "'%s' is not a charged particle; expected PDG codes or any of %s", word,
                             particles_text((particle_list){.listed = UINT32_MAX, .from_bank = true}, names));
        text += length;
    } while (*text++);
    if (!list->listed)
        list->listed = default_particles().listed;
    return true;
}

const char *particles_text(particle_list list, char text[PARTICLES_TEXT_SIZE])
{
    int used = snprintf(text, PARTICLES_TEXT_SIZE, "%s", list.from_bank ? "bank" : "");
    for (int i = 0; i < N_CHARGED_SPECIES; i++)
        if (list.listed >> i & 1)
            used += snprintf(text + used, PARTICLES_TEXT_SIZE - (size_t)used, "%s%s", used ? "," : "",
                             charged_species(i)->name);
    return text;
}

/* Returns how many species of this charge there are to choose among, and lists them with the usual one first. */
static int species_of_charge(particle_list list, int charge, const species *kinds[MAX_HYPOTHESES])
{
    const species *pion = species_by_pid(charge * PDG_PION);
    int count = 0;
    kinds[0] = pion;
    count += (list.listed & bit_of(pion)) != 0;
    for (int i = 0; i < N_CHARGED_SPECIES; i++)
        if (list.listed >> i & 1 && charged_species(i)->charge == charge && charged_species(i) != pion)
            kinds[count++] = charged_species(i);
    return count ? count : 1;
}

static hypothesis_list hypotheses_of_charge(particle_list list, int charge, float proton_share)
{
    const species *kinds[MAX_HYPOTHESES], *proton = species_by_pid(PDG_PROTON);
    const int count = species_of_charge(list, charge, kinds);
    const bool protons_compete = charge > 0 && count > 1 && list.listed & bit_of(proton);
    const float usual_share = protons_compete ? (1 - proton_share) / (float)(count - 1) : 1 / (float)count;
    hypothesis_list made = {0};
    for (int i = 0; i < count; i++) {
        const float share = protons_compete && kinds[i] == proton ? proton_share : usual_share;
        const float mass = (float)kinds[i]->mass;
        if (share > 0)
            made.of[made.count++] = (mass_hypothesis){.pid = kinds[i]->pid, .mass = mass, .cost = -logf(share)};
        made.mean_squared_mass += share * mass * mass;
    }
    return made;
}

/* A lone hypothesis needs no likelihood, since there is nothing to weigh it against. */
static void add_trials(mass_table *table, hypothesis_list *list)
{
    for (mass_hypothesis *next = list->of; next < list->of + list->count && list->count > 1; next++) {
        const float squared = next->mass * next->mass;
        while (next->trial < table->n_trials && table->trial_squared_masses[next->trial] != squared)
            next->trial++;
        table->trial_squared_masses[next->trial] = squared;
        table->n_trials += next->trial == table->n_trials;
    }
}

mass_table mass_table_of(particle_list list, float proton_share)
{
    mass_table table = {.negative = hypotheses_of_charge(list, -1, proton_share),
                        .positive = hypotheses_of_charge(list, 1, proton_share)};
    add_trials(&table, &table.negative);
    add_trials(&table, &table.positive);
    return table;
}

mass_choice assume_usual_mass(const mass_table *table, track_estimate *estimate)
{
    const hypothesis_list *list = hypotheses_for(table, estimate);
    estimate->mass = list->of[0].mass;
    return (mass_choice){.pid = list->of[0].pid, .proton_prob = abs(list->of[0].pid) == PDG_PROTON};
}
