/* What a user can choose about the conditions. */
#pragma once

#include "geometry/constants/tables.h"

enum { MAX_CONSTANTS_FOLDERS = 8, MAX_FIELD_SCALE = 10 };
enum { MAX_TORUS_SHIFT = 20 }; /* cm; real shifts are a few mm */

/* A convention with this value is left to the YAML file, or to the default for the run. */
enum { NOT_CHOSEN = -1 };

/* The words for each convention, in the order of its enum. */
#define STAGGER_WORDS "notonrefwire|on|off"
#define FEEDTHROUGH_WORDS "shift|shiftanddir|off"
#define BOW_WORDS "on|off"
#define BOARD_JITTER_WORDS "off|on|swapped"
#define HIT_ERRORS_WORDS "simulation|beam"
enum { BOW_ON, BOW_OFF };
enum { HIT_ERRORS_SIMULATION, HIT_ERRORS_BEAM };

/* In place of a map's file name, this word selects the coil model even though the YAML file names a map. */
#define BUILT_IN_MAP "built-in"

/* The choices that the tables do not record, although they are valid only together with them. */
typedef struct {
    int stagger;      /* a stagger_convention */
    int feedthroughs; /* a feedthrough_convention */
    int bow;
    int board_jitter; /* a board_jitter_mode */
    int hit_errors;
} convention_set;

typedef struct {
    const char *paths[MAX_CONSTANTS_FOLDERS]; /* a later one wins */
    int count;
} constants_folders;

/* Texts are NULL or empty, and numbers NAN, unless they were chosen. */
typedef struct {
    const char *yaml;
    double torus, solenoid; /* the scales, in place of each event's own */
    double solenoid_z;
    double torus_shift[3]; /* lab frame, cm */
    const char *torus_map, *solenoid_map;
    const char *ccdb, *variation, *geometry_variation;
    char timestamp[20]; /* "YYYY-MM-DD hh:mm:ss" */
    constants_folders folders;
    convention_set conventions;
} conditions_options;

conditions_options conditions_default_options(void);

/* The environment variables that are read together with a YAML file, as coatjava does. The list ends with NULL. */
enum { ENV_CLAS12DIR, ENV_TORUS_MAP, ENV_SOLENOID_MAP, ENV_SOLENOID_SHIFT, ENV_TORUS_SHIFT /* x, y and z */ };
extern const char *const conditions_environment[];

/* Sets the conventions that are NOT_CHOSEN to those of `defaults`. */
void conventions_fill(convention_set *conventions, const convention_set *defaults);

/* What coatjava uses where its YAML file says nothing, and what we use with the built-in geometry. Both leave the hit
 * errors open, since those depend on the run. */
extern const convention_set coatjava_conventions, built_in_conventions;

/* A convention as its option spells it, or "by run" for NOT_CHOSEN. */
typedef struct {
    char text[16];
} convention_word;

convention_word convention_spelling(const char *words, int choice);
