/* The species that the fit chooses among, and how likely each is before the hits are looked at. Masses are in GeV. */
#pragma once

#include "data/error.h"
#include "kalman/fit.h"

/* What --particles asks for. */
typedef struct {
    uint32_t listed; /* bit i stands for charged_species(i) */
    bool from_bank;  /* a track that the event builder has identified takes that mass instead */
} particle_list;

/* Pions and protons. */
particle_list default_particles(void);

/* Reads names or PDG codes that are separated by commas. The word "bank" may be among them; on its own, it keeps the
 * default species for the tracks that the bank does not identify. */
bool particles_parse(const char *text, particle_list *list, dc_error *error);

/* Writes the list as particles_parse() reads it, always in the same order, and returns `text`. */
enum { PARTICLES_TEXT_SIZE = 80 };
const char *particles_text(particle_list list, char text[PARTICLES_TEXT_SIZE]);

enum { MAX_HYPOTHESES = 6 }; /* there are this many different masses among the species */

typedef struct {
    int32_t pid;
    float mass;
    float cost; /* -ln of its prior probability */
    int trial;  /* its place among mass_table.trial_squared_masses */
} mass_hypothesis;

/* The hypotheses for one sign of charge. The first is the one to assume where the chambers cannot tell: the pion if
 * it is listed or nothing is, and otherwise the lightest. */
typedef struct {
    int charge, count;
    mass_hypothesis of[MAX_HYPOTHESES];
    float mean_squared_mass; /* weighted by the prior probabilities */
} hypothesis_list;

typedef struct {
    hypothesis_list negative, positive;
    /* The masses for which the fit must report the likelihood of a track's scattering. */
    int n_trials;
    float trial_squared_masses[MAX_HYPOTHESES];
} mass_table;

/* Where protons are listed with other positive species, they get `proton_share`. All others share equally. */
mass_table mass_table_of(particle_list list, float proton_share);

static inline const hypothesis_list *hypotheses_for(const mass_table *table, const track_estimate *estimate)
{
    return estimate->states[0][QP] > 0 ? &table->positive : &table->negative;
}

/* What was decided about a track's mass. */
typedef struct {
    int32_t pid;
    int charge;
    float mass;          /* of that species */
    float proton_prob;   /* of a proton or an antiproton */
    float loss_variance; /* the variance that the other hypotheses add to 1 / beta^3, and so to energy loss */
} mass_choice;

/* Gives a track its masses, from the cost (-ln of the likelihood, with the prior) of each hypothesis. Its energy loss
 * and flight time are those of the likeliest, whose index is returned, and its scattering is the mean over all. It is
 * named after the first hypothesis, unless the others together have more than `min_probability`. */
int choose_mass(const hypothesis_list *list, const float *costs, float min_probability, track_estimate *estimate,
                mass_choice *choice);

/* Finds the track among the event builder's particles, and makes their species the only hypothesis. False if the track
 * is not among them, or was not identified. */
bool hypothesis_from_bank(const dc_event *event, const track_fit *fit, hypothesis_list *list);

/* Gives a track the masses to start its time-based fit with. */
mass_choice assume_usual_mass(const mass_table *table, track_estimate *estimate);
