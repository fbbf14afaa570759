#include "cmd/shared/options.h"

#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "data/text/text.h"

enum { MAX_OPTIONS = 96, FIRST_LONG_CODE = 256, HELP_COLUMN = 28, HELP_WIDTH = 100 };

static const option_spec help_option = {"help", 'h', OPTION_FLAG, .help = "print this help"};

/* The groups as getopt_long wants them. */
typedef struct {
    int count;
    given_option known[MAX_OPTIONS];
    struct option long_forms[MAX_OPTIONS + 1];
    char short_forms[2 * MAX_OPTIONS + 2];
} option_index;

int usage_error(const command_spec *command, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "dcreco %s: ", command->name);
    vfprintf(stderr, format, arguments);
    fprintf(stderr, "\nTry 'dcreco %s --help'.\n", command->name);
    va_end(arguments);
    return EXIT_USAGE;
}

int command_failure(const command_spec *command, const dc_error *error)
{
    fprintf(stderr, "dcreco %s: %s\n", command->name, error->message);
    return EXIT_FAILED;
}

void command_warning(const command_spec *command, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "dcreco %s: warning: ", command->name);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
}

void command_check_ending(const command_spec *command, const char *path, const char *format)
{
    static const char *const endings[][2] = {
        {".h5", "HDF5"}, {".hdf5", "HDF5"}, {".hipo", "HIPO"}, {".evio", "EVIO"}, {".root", "ROOT"},
        {".csv", "CSV"}, {".txt", "text"},  {".json", "JSON"}, {".gz", "gzip"},   {".html", "HTML"},
        {".svg", "SVG"}, {".png", "PNG"},   {".jpg", "JPEG"},  {".pdf", "PDF"},
    };
    const char *ending = strrchr(path, '.');
    for (size_t i = 0; ending && i < sizeof endings / sizeof *endings; i++)
        if (!strcasecmp(ending, endings[i][0]) && strcmp(format, endings[i][1]))
            command_warning(command, "%s is written as %s, not as the %s that its name suggests", path, format,
                            endings[i][1]);
}

bool option_integer(const char *text, int64_t *value)
{
    char *end = NULL;
    errno = 0;
    *value = strtoll(text, &end, 10);
    return end != text && !*end && !errno && !isspace((unsigned char)*text);
}

bool option_number(const char *text, double *value)
{
    char *end = NULL;
    *value = strtod(text, &end);
    return end != text && !*end && isfinite(*value) && strspn(text, "+-.0123456789eE") == strlen(text);
}

int option_numbers(const char *text, char separator, double *values, int capacity)
{
    for (int count = 0; count < capacity; count++) {
        const char *end = strchrnul(text, separator);
        char word[128];
        if (end - text >= (ptrdiff_t)sizeof word)
            return 0;
        snprintf(word, sizeof word, "%.*s", (int)(end - text), text);
        if (!option_number(word, &values[count]))
            return 0;
        if (!*end)
            return count + 1;
        text = end + 1;
    }
    return 0;
}

const char *option_word(const char *words, int choice, char word[static OPTION_WORD_SIZE])
{
    for (; choice > 0; choice--)
        words = strchr(words, '|') + 1;
    snprintf(word, OPTION_WORD_SIZE, "%.*s", (int)strcspn(words, "|"), words);
    return word;
}

bool option_given(const command_line *line, const char *name)
{
    for (int i = 0; i < line->n_given; i++)
        if (!strcmp(line->given[i].spec->name, name))
            return true;
    return false;
}

static void print_option(const option_spec *spec)
{
    int column = spec->letter ? printf("  -%c, --%s", spec->letter, spec->name) : printf("      --%s", spec->name);
    if (spec->argument)
        column += printf(" %s", spec->argument);
    bool new_line = column >= HELP_COLUMN;
    for (const char *word = spec->help; *word; word += strspn(word, " ")) {
        const int length = (int)strcspn(word, " ");
        if (new_line || column + 1 + length > HELP_WIDTH) {
            putchar('\n');
            column = 0;
            new_line = false;
        }
        column += printf("%*s %.*s", column < HELP_COLUMN ? HELP_COLUMN - column : 0, "", length, word);
        word += length;
    }
    putchar('\n');
}

static void print_block(const char *text)
{
    printf("%s%s", text, *text && text[strlen(text) - 1] == '\n' ? "" : "\n");
}

static void print_help(const command_spec *command, const option_group *groups)
{
    printf("Usage: dcreco %s %s\n", command->name, command->synopsis);
    print_block(command->description);
    for (const option_group *group = groups; group->specs; group++) {
        if (group->title)
            printf("\n%s:\n", group->title);
        for (const option_spec *spec = group->specs; spec->name; spec++)
            print_option(spec);
    }
    putchar('\n');
    print_option(&help_option);
    if (command->examples) {
        puts("\nExamples:");
        print_block(command->examples);
    }
}

static void index_option(option_index *index, const option_group *group, const option_spec *spec)
{
    if (index->count == MAX_OPTIONS)
        abort();
    const bool takes_value = spec->kind != OPTION_FLAG;
    const int code = spec->letter ? spec->letter : FIRST_LONG_CODE + index->count;
    index->long_forms[index->count] =
        (struct option){spec->name, takes_value ? required_argument : no_argument, NULL, code};
    index->known[index->count++] = (given_option){group, spec, NULL};
    if (spec->letter) {
        char *end = strchr(index->short_forms, '\0');
        end[0] = spec->letter;
        end[1] = takes_value ? ':' : '\0';
    }
}

static const given_option *option_of_code(const option_index *index, int code)
{
    for (int i = 0; i < index->count; i++)
        if (index->long_forms[i].val == code)
            return &index->known[i];
    return NULL;
}

static bool check_range(const option_spec *spec, bool parsed, double value, dc_error *error)
{
    const char *kind = spec->kind == OPTION_INTEGER ? "a whole number" : "a number";
    if (spec->min == 0 && spec->max == 0)
        return parsed || error_set(error, "expected %s", kind);
    if (parsed && value >= spec->min && value <= spec->max)
        return true;
    if (spec->max >= 1e15)
        return error_set(error, "expected %s, at least %.15g", kind, spec->min);
    return error_set(error, "expected %s from %.15g to %.15g", kind, spec->min, spec->max);
}

static bool parse_choice(const char *words, const char *text, int *choice, dc_error *error)
{
    const char *word = words;
    for (int i = 0; *word; i++) {
        const size_t length = strcspn(word, "|");
        if (length == strlen(text) && !strncasecmp(word, text, length)) {
            *choice = i;
            return true;
        }
        word += length + (word[length] == '|');
    }
    return error_set(error, "expected one of %s", words);
}

/* Counts of events are often typed as 1e6. */
static bool parse_whole_number(const char *text, int64_t *value)
{
    double number = 0;
    if (option_integer(text, value))
        return true;
    if (!strpbrk(text, "eE") || !option_number(text, &number) || number != floor(number) || fabs(number) > 1e15)
        return false;
    *value = (int64_t)number;
    return true;
}

static bool store_value(const given_option *option, dc_error *error)
{
    const option_spec *spec = option->spec;
    void *field = (char *)option->group->values + spec->offset;
    switch (spec->kind) {
    case OPTION_FLAG:
        *(bool *)field = true;
        return true;
    case OPTION_TEXT:
        *(const char **)field = option->text;
        return *option->text || error_set(error, "it is empty");
    case OPTION_INTEGER: {
        const bool parsed = parse_whole_number(option->text, field);
        return check_range(spec, parsed, (double)*(int64_t *)field, error);
    }
    case OPTION_NUMBER: {
        const bool parsed = option_number(option->text, field);
        return check_range(spec, parsed, *(double *)field, error);
    }
    case OPTION_CHOICE:
        return parse_choice(spec->argument, option->text, field, error);
    case OPTION_CUSTOM:
        return spec->parse(option->text, field, error);
    }
    return false;
}

/* Names the options that `word` is the start of, or else the one that it is a misspelling of. */
static int refuse_long_option(const command_spec *command, const option_index *index, const char *word)
{
    char name[64], begun[1024] = "";
    snprintf(name, sizeof name, "%.*s", (int)strcspn(word + 2, "="), word + 2);
    const char *nearest = NULL;
    size_t least = 3;
    for (const struct option *known = index->long_forms; known->name; known++) {
        const size_t used = strlen(begun), distance = text_edit_distance(name, known->name);
        if (*name && !strncmp(known->name, name, strlen(name)))
            snprintf(begun + used, sizeof begun - used, "%s--%s", used ? ", " : "", known->name);
        if (distance < least) {
            least = distance;
            nearest = known->name;
        }
    }
    if (*begun)
        return usage_error(command, "'--%s' is ambiguous: it may be %s", name, begun);
    if (nearest)
        return usage_error(command, "unknown option '%s'; did you mean --%s?", word, nearest);
    return usage_error(command, "unknown option '%s'", word);
}

static int refuse_option(const command_spec *command, const option_index *index, int code, const char *word)
{
    const given_option *known = option_of_code(index, optopt);
    if (known)
        return usage_error(command, code == ':' ? "--%s needs a value" : "--%s takes no value", known->spec->name);
    if (optopt)
        return usage_error(command, "unknown option '-%c'", optopt);
    return refuse_long_option(command, index, word);
}

static int check_operands(const command_spec *command, const command_line *line)
{
    if (line->n_operands < command->min_operands)
        return usage_error(command, "too few arguments; expected %s", command->synopsis);
    if (command->max_operands != ANY_OPERANDS && line->n_operands > command->max_operands)
        return usage_error(command, "unexpected argument '%s'", line->operands[command->max_operands]);
    return EXIT_OK;
}

static int take_option(const command_spec *command, const given_option *known, command_line *line)
{
    if (line->n_given == MAX_GIVEN_OPTIONS)
        return usage_error(command, "more than %d options", MAX_GIVEN_OPTIONS);
    given_option *option = &line->given[line->n_given++];
    *option = (given_option){known->group, known->spec, known->spec->kind == OPTION_FLAG ? NULL : optarg};
    dc_error error;
    if (!store_value(option, &error))
        return usage_error(command, "--%s '%s': %s", option->spec->name, optarg, error.message);
    return EXIT_OK;
}

bool options_parse(const command_spec *command, const option_group *groups, int argc, char **argv, command_line *line)
{
    option_index index = {.short_forms = ":"};
    index_option(&index, NULL, &help_option);
    for (const option_group *group = groups; group->specs; group++)
        for (const option_spec *spec = group->specs; spec->name; spec++)
            index_option(&index, group, spec);

    *line = (command_line){.exit_code = EXIT_OK};
    optind = 0; /* makes getopt start afresh */
    for (int code; (code = getopt_long(argc, argv, index.short_forms, index.long_forms, NULL)) != -1;) {
        if (code == help_option.letter) {
            print_help(command, groups);
            return false;
        }
        const given_option *known = option_of_code(&index, code);
        line->exit_code =
            known ? take_option(command, known, line) : refuse_option(command, &index, code, argv[optind - 1]);
        if (line->exit_code != EXIT_OK)
            return false;
    }
    line->n_operands = argc - optind;
    line->operands = argv + optind;
    for (int i = 0; i < line->n_operands; i++)
        if (!strcmp(line->operands[i], "-"))
            line->operands[i] = (char *)"/dev/stdin";
    line->exit_code = check_operands(command, line);
    return line->exit_code == EXIT_OK;
}
