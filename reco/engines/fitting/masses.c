#include "reco/engines/fitting/masses.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "geometry/frames.h"
#include "geometry/species.h"
#include "geometry/vector.h"

enum { PDG_PION = 211, PDG_PROTON = 2212 };

/* A mass that costs this much more than the best has a probability of 2e-9, which is taken as 0. */
static const float hopeless_cost = 20;

/* An error describes the core of a distribution, and a small doubt about the mass only makes a tail. The doubt counts
 * in full once the other masses together have this probability, and in proportion below it. */
static const float doubt_in_core = 0.5F;

/* How far a track in region 1 may differ from its row in the event builder's bank. That momentum comes from a hit-based
 * fit, which is good to a few per cent, and a slow deuteron loses a tenth of its own on the way to region 1. */
static const double bank_momentum_tolerance = 0.25;

/* The tolerance of the polar angle has three terms. The first covers the two fits, the second is for scattering and
 * goes as 1/p, and the third is the share of the angle that the solenoid takes off as a lens, which goes as 1/p^2. */
static const double bank_fit_error = 2 * DEGREE, bank_scattering = 2 * DEGREE, bank_focusing = 0.2;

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
    hypothesis_list made = {.charge = charge};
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

/* 1 / beta^3, to which the loss of momentum in matter is proportional. */
static float loss_factor(float mass, float qp)
{
    const float squared = 1 + mass * mass * qp * qp;
    return squared * sqrtf(squared);
}

/* Returns the index of the likeliest. */
static int normalise(const float *costs, int count, float *probabilities)
{
    int best = 0;
    for (int i = 1; i < count; i++)
        best = costs[i] < costs[best] ? i : best;
    float total = 0;
    for (int i = 0; i < count; i++)
        total += probabilities[i] = i == best                                ? 1
                                    : costs[i] - costs[best] < hopeless_cost ? expf(costs[best] - costs[i])
                                                                             : 0;
    for (int i = 0; i < count; i++)
        probabilities[i] /= total;
    return best;
}

int choose_mass(const hypothesis_list *list, const float *costs, float min_probability, track_estimate *estimate,
                mass_choice *choice)
{
    float probabilities[MAX_HYPOTHESES] = {0};
    const int best = normalise(costs, list->count, probabilities);
    const mass_hypothesis *named = &list->of[1 - probabilities[0] > min_probability ? best : 0];
    *choice = (mass_choice){.pid = named->pid, .charge = list->charge, .mass = named->mass};
    estimate->mass = list->of[best].mass;
    estimate->mean_squared_mass = 0;

    const float doubt = 1 - probabilities[best], in_core = doubt < doubt_in_core ? doubt / doubt_in_core : 1;
    const float qp = estimate->states[0][QP];
    for (int i = 0; i < list->count; i++) {
        const float mass = list->of[i].mass, probability = probabilities[i];
        const float gap = i == best ? 0 : loss_factor(mass, qp) - loss_factor(estimate->mass, qp);
        choice->loss_variance += in_core * probability * gap * gap;
        choice->proton_prob += abs(list->of[i].pid) == PDG_PROTON ? probability : 0;
        estimate->mean_squared_mass += probability * mass * mass;
    }
    return best;
}

/* The square of the distance between a track in region 1 and a particle of the bank, in units of the tolerance. */
static double mismatch(const float state[N_STATE], const dc_particle *particle)
{
    const vec3 along = tilted_to_sector((vec3){state[TX], state[TY], 1});
    const vec3 momentum = {particle->px, particle->py, particle->pz};
    const double qp = fabsf(state[QP]), theta = atan2(hypot(momentum.x, momentum.y), momentum.z);
    const double angle_tolerance = bank_fit_error + bank_scattering * qp + bank_focusing * qp * qp * theta;
    const double in_angle = (atan2(hypot(along.x, along.y), along.z) - theta) / angle_tolerance;
    const double in_momentum = (vec3_length(momentum) * qp - 1) / bank_momentum_tolerance;
    return in_angle * in_angle + in_momentum * in_momentum;
}

bool hypothesis_from_bank(const dc_event *event, const track_fit *fit, hypothesis_list *list)
{
    const float *state = fit->estimate.states[0];
    const int charge = state[QP] > 0 ? 1 : -1;
    const species *kind = NULL;
    double least = 1;
    for (int i = 0; i < event->n_particles; i++) {
        const dc_particle *next = &event->particles[i];
        const double off = next->sector == fit->sector && next->charge == charge ? mismatch(state, next) : INFINITY;
        if (off < least) {
            least = off;
            kind = species_by_pid(next->pid);
        }
    }
    if (!kind || kind->charge != charge)
        return false;
    const float mass = (float)kind->mass;
    *list = (hypothesis_list){
        .charge = charge, .count = 1, .of = {{.pid = kind->pid, .mass = mass}}, .mean_squared_mass = mass * mass};
    return true;
}

mass_choice assume_usual_mass(const mass_table *table, track_estimate *estimate)
{
    const hypothesis_list *list = hypotheses_for(table, estimate);
    estimate->mass = list->of[0].mass;
    estimate->mean_squared_mass = list->mean_squared_mass;
    return (mass_choice){.pid = list->of[0].pid,
                         .charge = list->charge,
                         .mass = list->of[0].mass,
                         .proton_prob = abs(list->of[0].pid) == PDG_PROTON};
}
