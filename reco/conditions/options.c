#include "reco/conditions/options.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

const char *const conditions_environment[] = {
    [ENV_CLAS12DIR] = "CLAS12DIR",
    [ENV_TORUS_MAP] = "COAT_MAGFIELD_TORUSMAP",
    [ENV_SOLENOID_MAP] = "COAT_MAGFIELD_SOLENOIDMAP",
    [ENV_SOLENOID_SHIFT] = "COAT_MAGFIELD_SOLENOIDSHIFT",
    [ENV_TORUS_SHIFT] = "COAT_MAGFIELD_TORUSXSHIFT",
    "COAT_MAGFIELD_TORUSYSHIFT",
    "COAT_MAGFIELD_TORUSZSHIFT",
    NULL,
};

const convention_set coatjava_conventions = {
    .stagger = STAGGER_ON,
    .feedthroughs = FEEDTHROUGHS_SHIFT,
    .bow = BOW_OFF,
    .board_jitter = BOARD_JITTER_OFF,
    .hit_errors = NOT_CHOSEN,
};

/* The built-in geometry has neither feedthroughs nor bow, so a user who supplies a table of them wants it used. */
const convention_set built_in_conventions = {
    .stagger = STAGGER_NOT_ON_REFERENCE_WIRE,
    .feedthroughs = FEEDTHROUGHS_SHIFT,
    .bow = BOW_ON,
    .board_jitter = BOARD_JITTER_OFF,
    .hit_errors = NOT_CHOSEN,
};

conditions_options conditions_default_options(void)
{
    return (conditions_options){
        .torus = NAN,
        .solenoid = NAN,
        .solenoid_z = NAN,
        .torus_shift = {NAN, NAN, NAN},
        .conventions = {NOT_CHOSEN, NOT_CHOSEN, NOT_CHOSEN, NOT_CHOSEN, NOT_CHOSEN},
    };
}

static void fill(int *choice, int otherwise)
{
    if (*choice == NOT_CHOSEN)
        *choice = otherwise;
}

void conventions_fill(convention_set *conventions, const convention_set *defaults)
{
    fill(&conventions->stagger, defaults->stagger);
    fill(&conventions->feedthroughs, defaults->feedthroughs);
    fill(&conventions->bow, defaults->bow);
    fill(&conventions->board_jitter, defaults->board_jitter);
    fill(&conventions->hit_errors, defaults->hit_errors);
}

convention_word convention_spelling(const char *words, int choice)
{
    convention_word word = {"by run"};
    for (int i = 0; i < choice; i++)
        words += strcspn(words, "|") + 1;
    if (choice != NOT_CHOSEN)
        snprintf(word.text, sizeof word.text, "%.*s", (int)strcspn(words, "|"), words);
    return word;
}
