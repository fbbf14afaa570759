/* What a user can choose about the conditions. */
#pragma once

enum { MAX_CONSTANTS_FOLDERS = 8, MAX_FIELD_SCALE = 10 };

#define STAGGER_WORDS "notonrefwire|on|off"
#define FEEDTHROUGH_WORDS "shift|shiftanddir|off"
#define BOW_WORDS "on|off"
enum { BOW_ON, BOW_OFF };

typedef struct {
    const char *paths[MAX_CONSTANTS_FOLDERS]; /* a later one wins */
    int count;
} constants_folders;

typedef struct {
    double torus, solenoid; /* NAN: the event's own scale */
    double solenoid_z;      /* NAN: from the constants */
    const char *torus_map, *solenoid_map;
    const char *ccdb, *variation;
    char timestamp[20]; /* "YYYY-MM-DD hh:mm:ss", or empty */
    constants_folders folders;
    int stagger, feedthroughs, bow; /* indices of the words of their options */
} conditions_options;

conditions_options conditions_default_options(void);

/* The word that an option has for each convention. */
const char *stagger_word(int stagger);
const char *feedthroughs_word(int feedthroughs);
const char *bow_word(int bow);
