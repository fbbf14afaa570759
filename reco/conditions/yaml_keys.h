/* The keys of coatjava's YAML file that concern the drift chambers and the field, and what their values mean. */
#pragma once

#include <limits.h>

#include "data/ccdb/snapshot.h"
#include "reco/conditions/options.h"

enum { MAX_VARIATION_SIZE = 128 };

/* What a YAML file says. Texts are empty, numbers NAN and conventions NOT_CHOSEN where it says nothing. */
typedef struct {
    char variation[MAX_VARIATION_SIZE], geometry_variation[MAX_VARIATION_SIZE];
    char timestamp[CCDB_TIME_SIZE];
    char torus_map[PATH_MAX], solenoid_map[PATH_MAX];
    double solenoid_shift, torus_shift[3]; /* cm */
    int stagger, feedthroughs;
    bool wire_distortion, board_jitter, swap_board_bits;
    unsigned order_tags; /* a bit for each tag of the hits to use; 0 where the file says nothing */
    region_displacement displacements[N_REGIONS];
    uint32_t digest; /* a checksum of the file's text */
} yaml_settings;

yaml_settings yaml_no_settings(void);

/* The service whose value of a key takes effect in coatjava. */
typedef enum {
    KEY_OF_FIRST_DC, /* the first drift-chamber service builds the geometry for all, and reads the raw hits */
    KEY_OF_LAST_DC,  /* the last one does the time-based fit, which uses the calibration */
    KEY_OF_FIELD,
} key_owner;

/* What became of a value. For all but the first, the message says more. */
typedef enum { VALUE_TAKEN, VALUE_TAKEN_WITH_WARNING, VALUE_NOT_HONOURED, VALUE_INVALID } value_outcome;

typedef struct {
    const char *text; /* without blanks around it */
    bool is_quoted;
} key_value;

typedef struct {
    const char *name;
    key_owner owner;
    /* NULL for a key that only routes banks between coatjava's services, and changes no track. */
    value_outcome (*parse)(key_value value, void *field, dc_error *message);
    size_t offset; /* of `field` in yaml_settings */
} yaml_key;

/* The list ends with a key whose name is NULL. */
extern const yaml_key yaml_keys[];

/* The key of exactly this name, or NULL. */
const yaml_key *yaml_key_named(const char *name);

/* The key that an unknown name may be a misspelling of, or NULL. */
const yaml_key *yaml_key_like(const char *name);
