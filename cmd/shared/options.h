/* Parses command lines by tables. A subcommand describes itself in a command_spec and its options in groups; a group's
 * table can be shared among subcommands. --help, number checks and usage errors are then the same everywhere.
 *
 *     typedef struct { const char *output; int64_t events; } choices;
 *     static const option_spec specs[] = {
 *         {"output", 'o', OPTION_TEXT, offsetof(choices, output), "FILE", .help = "where to write"},
 *         {"events", 'n', OPTION_INTEGER, offsetof(choices, events), "N", .help = "how many", .min = 1, .max = 1e9},
 *         {0},
 *     };
 *     choices chosen = {.events = 100};
 *     const option_group groups[] = {{"Options", specs, &chosen}, {0}};
 *     command_line line;
 *     if (!options_parse(&command, groups, argc, argv, &line))
 *         return line.exit_code;
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cmd/commands.h"
#include "data/error.h"

/* What an option takes, and the type of the field that it sets. A field keeps its value unless the option is given. */
typedef enum {
    OPTION_FLAG,    /* bool */
    OPTION_TEXT,    /* const char *, pointing into argv; never empty */
    OPTION_INTEGER, /* int64_t; it may be written as 1e6 */
    OPTION_NUMBER,  /* double; always finite, so a default of NAN can mean "not given" */
    OPTION_CHOICE,  /* int or an enum: the index of the word in `argument`, which reads "one|two|three" */
    OPTION_CUSTOM,  /* whatever `parse` stores */
} option_kind;

/* A table of these ends with {0}. */
typedef struct {
    const char *name; /* without the dashes */
    char letter;      /* of the short form, or 0 */
    option_kind kind;
    size_t offset;        /* of its field in the group's `values` */
    const char *argument; /* as --help shows it: "FILE". NULL for a flag */
    const char *help;     /* folded to fit; it should state the default */
    double min, max;      /* of an integer or a number, ends included; no limits if both are 0 */
    /* For OPTION_CUSTOM, called each time the option is given. On failure the message says what was expected. */
    bool (*parse)(const char *text, void *field, dc_error *error);
} option_spec;

/* A list of these ends with {0}. */
typedef struct {
    const char *title; /* the heading in --help */
    const option_spec *specs;
    void *values;
} option_group;

enum { ANY_OPERANDS = -1, MAX_GIVEN_OPTIONS = 256, OPTION_WORD_SIZE = 32 };

typedef struct {
    const char *name;               /* "run" */
    const char *synopsis;           /* what follows the name: "INPUT... -o OUT.h5 [OPTION...]" */
    const char *description;        /* printed as it is */
    const char *examples;           /* printed as it is: lines that start with two spaces */
    int min_operands, max_operands; /* the latter may be ANY_OPERANDS */
} command_spec;

typedef struct {
    const option_group *group;
    const option_spec *spec;
    const char *text; /* NULL for a flag */
} given_option;

typedef struct {
    int exit_code; /* where options_parse() returned false */
    int n_operands;
    char **operands; /* in argv; "-" has become /dev/stdin */
    int n_given;
    given_option given[MAX_GIVEN_OPTIONS]; /* in their order, for a command that passes options on */
} command_line;

/* Parses argv, whose first entry is the subcommand's name. Returns true if the command should go on, and false
 * after it has printed the help or a usage error. */
bool options_parse(const command_spec *command, const option_group *groups, int argc, char **argv, command_line *line);

/* Whether the option of this long name was given. */
bool option_given(const command_line *line, const char *name);

/* The whole of `text` as a decimal integer, or as a finite number. False for anything else, blanks included. */
bool option_integer(const char *text, int64_t *value);
bool option_number(const char *text, double *value);

/* Reads finite numbers with `separator` between them. Returns how many, or 0 if there are more than `capacity` or
 * the text is anything else. */
int option_numbers(const char *text, char separator, double *values, int capacity);

/* Copies the word of a choice out of "one|two|three", and returns `word`. */
const char *option_word(const char *words, int choice, char word[static OPTION_WORD_SIZE]);

/* Prints "dcreco NAME: MESSAGE" and a pointer to --help on stderr. Returns EXIT_USAGE. */
int usage_error(const command_spec *command, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Prints "dcreco NAME: MESSAGE" on stderr. Returns EXIT_FAILED. */
int command_failure(const command_spec *command, const dc_error *error);

/* Prints "dcreco NAME: warning: MESSAGE" on stderr. */
void command_warning(const command_spec *command, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Warns if the name of an output in `format` ("HDF5", "HIPO" or "SVG") suggests another format. */
void command_check_ending(const command_spec *command, const char *path, const char *format);
