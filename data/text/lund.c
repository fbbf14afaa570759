#include "data/text/lund.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "data/text/text.h"

enum { HEADER_NUMBERS = 10, MAX_TITLE_LINES = 100 };
enum { INDEX, LIFETIME, TYPE, PID, PARENT, DAUGHTER, PX, PY, PZ, ENERGY, MASS, VX, VY, VZ, PARTICLE_NUMBERS };

struct lund_reader {
    text_reader *text;
    int header_words;    /* of the last event; 0 before the first */
    bool has_empty_cell; /* in the current line */
    int n_words;
    char *words[PARTICLE_NUMBERS];
    double numbers[PARTICLE_NUMBERS];
    lund_particle particles[LUND_MAX_PARTICLES];
};

lund_reader *lund_open(const char *path, dc_error *error)
{
    lund_reader *reader = calloc(1, sizeof *reader);
    if (!reader) {
        error_set(error, "%s: out of memory", path);
        return NULL;
    }
    reader->text = text_open(path, error);
    if (reader->text)
        return reader;
    free(reader);
    return NULL;
}

void lund_close(lund_reader *reader)
{
    if (reader)
        text_close(reader->text);
    free(reader);
}

/* Spreadsheets put quotes round the numbers, and semicolons or commas between them. A comma is a decimal mark where
 * the line has numbers enough without splitting at it. */
static void make_blank_separated(char *line)
{
    int n_words = 0;
    bool in_word = false;
    for (char *c = line; *c; c++) {
        if (*c == ';' || *c == '"' || *c == '\t')
            *c = ' ';
        n_words += *c != ' ' && !in_word;
        in_word = *c != ' ';
    }
    for (char *c = line; (c = strchr(c, ',')); c++) {
        const bool within_word = c > line && c[-1] != ' ' && c[1] >= '0' && c[1] <= '9';
        *c = n_words >= HEADER_NUMBERS && within_word ? '.' : ' ';
    }
}

/* Splitting would pass over an empty cell, and shift the numbers after it. */
static bool has_empty_cell(const char *line)
{
    bool is_filled = false, passed_empty = false;
    for (const char *c = line; *c; c++) {
        if (*c == ';' || *c == ',') {
            passed_empty |= !is_filled;
            is_filled = false;
        } else if (!strchr(" \t\"", *c)) {
            if (passed_empty)
                return true;
            is_filled = true;
        }
    }
    return false;
}

/* The words of the next line that has any. */
static read_status next_words(lund_reader *reader, dc_error *error)
{
    char *line = NULL;
    read_status status = READ_OK;
    while ((status = text_next_line(reader->text, &line, error)) == READ_OK) {
        line[strcspn(line, "#")] = '\0';
        reader->has_empty_cell = has_empty_cell(line);
        make_blank_separated(line);
        reader->n_words = text_split(line, reader->words, PARTICLE_NUMBERS);
        if (reader->n_words)
            break;
    }
    return status;
}

static bool is_whole(double number, double min, double max)
{
    return number >= min && number <= max && number == floor(number);
}

/* A header whose first word is mistyped must not pass for a title. */
static bool is_title(const lund_reader *reader)
{
    int n_numbers = 0;
    double number = 0;
    for (int i = 0; i < reader->n_words && i < PARTICLE_NUMBERS; i++)
        n_numbers += text_to_real(reader->words[i], &number);
    return n_numbers < HEADER_NUMBERS / 2 && n_numbers < reader->n_words;
}

/* A header may have further numbers, and so look like a particle. But its fourth is a polarisation, where a particle
 * has its PDG code; and one generator's headers are all alike. */
static bool is_particle_line(const lund_reader *reader)
{
    double fourth = 0;
    return reader->n_words >= PARTICLE_NUMBERS && reader->n_words != reader->header_words &&
           text_to_real(reader->words[PID], &fourth) && fabs(fourth) > 1 && fourth == floor(fourth);
}

/* Only the count is read: generators put what they like into the other places. */
static bool parse_header(lund_reader *reader, int *n_particles, dc_error *error)
{
    double count = 0;
    if (is_particle_line(reader))
        return text_fail(reader->text, error, "this is a particle's line, where an event's header should be");
    reader->header_words = reader->n_words;
    if (reader->n_words < HEADER_NUMBERS)
        return text_fail(reader->text, error, "a LUND event's header needs %d numbers, and this line has %d",
                         HEADER_NUMBERS, reader->n_words);
    if (!text_to_real(reader->words[0], &count) || !is_whole(count, 0, LUND_MAX_PARTICLES))
        return text_fail(reader->text, error, "'%.40s' is not a number of particles from 0 to the limit of %d",
                         reader->words[0], LUND_MAX_PARTICLES);
    *n_particles = (int)count;
    return true;
}

static bool parse_particle(lund_reader *reader, const lund_event *event, int index, dc_error *error)
{
    double *numbers = reader->numbers;
    if (reader->has_empty_cell)
        return text_fail(reader->text, error, "a cell is empty");
    if (reader->n_words < PARTICLE_NUMBERS)
        return text_fail(reader->text, error,
                         "particle %d of the %d that line %" PRId64 " announces needs %d numbers, and this line has %d",
                         index + 1, event->n_particles, event->line, PARTICLE_NUMBERS, reader->n_words);
    for (int i = 0; i < PARTICLE_NUMBERS; i++)
        if (!text_to_real(reader->words[i], &numbers[i]))
            return text_fail(reader->text, error, "'%.40s' is not a finite number", reader->words[i]);
    if (!is_whole(numbers[TYPE], INT32_MIN, INT32_MAX) || !is_whole(numbers[PID], INT32_MIN, INT32_MAX))
        return text_fail(reader->text, error, "a particle's type and PDG code, '%.40s' and '%.40s', must be whole",
                         reader->words[TYPE], reader->words[PID]);
    reader->particles[index] = (lund_particle){
        .type = (int32_t)numbers[TYPE],
        .pid = (int32_t)numbers[PID],
        .px = numbers[PX],
        .py = numbers[PY],
        .pz = numbers[PZ],
        .energy = numbers[ENERGY],
        .mass = numbers[MASS],
        .vx = numbers[VX],
        .vy = numbers[VY],
        .vz = numbers[VZ],
    };
    return true;
}

static read_status find_header(lund_reader *reader, dc_error *error)
{
    read_status status = next_words(reader, error);
    for (int titles = 0; !reader->header_words && status == READ_OK && titles < MAX_TITLE_LINES && is_title(reader);
         titles++)
        status = next_words(reader, error);
    if (status != READ_END || reader->header_words)
        return status;
    error_set(error, "%s: has no LUND events", text_path(reader->text));
    return READ_FAILED;
}

static bool read_particles(lund_reader *reader, const lund_event *event, dc_error *error)
{
    for (int i = 0; i < event->n_particles; i++) {
        const read_status status = next_words(reader, error);
        if (status == READ_END)
            return text_fail(reader->text, error,
                             "the file ends after %d of the %d particles that line %" PRId64 " announces", i,
                             event->n_particles, event->line);
        if (status != READ_OK || !parse_particle(reader, event, i, error))
            return false;
    }
    return true;
}

read_status lund_next(lund_reader *reader, lund_event *event, dc_error *error)
{
    const read_status status = find_header(reader, error);
    if (status != READ_OK)
        return status;
    *event = (lund_event){.line = text_line_number(reader->text), .particles = reader->particles};
    return parse_header(reader, &event->n_particles, error) && read_particles(reader, event, error) ? READ_OK
                                                                                                    : READ_FAILED;
}
