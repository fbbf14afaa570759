#include "data/attributes_text.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define SEPARATOR " = "

static void print_quoted(const char *text, FILE *stream)
{
    fputc('"', stream);
    for (; *text; text++) {
        if (*text == '"' || *text == '\\' || *text == '\n')
            fputc('\\', stream);
        fputc(*text == '\n' ? 'n' : *text, stream);
    }
    fputc('"', stream);
}

static bool looks_whole(const char *digits)
{
    return !digits[strspn(digits, "-0123456789")];
}

static void print_number(double value, FILE *stream)
{
    char digits[32];
    snprintf(digits, sizeof digits, "%.15g", value);
    if (strtod(digits, NULL) != value)
        snprintf(digits, sizeof digits, "%.17g", value);
    fprintf(stream, "%s%s", digits, looks_whole(digits) ? ".0" : "");
}

void attribute_print(const attribute *item, FILE *stream)
{
    const bool is_list = item->kind == ATTRIBUTE_TEXTS;
    fprintf(stream, "%s" SEPARATOR "%s", item->name, is_list ? "[" : "");
    if (item->kind == ATTRIBUTE_INTEGER)
        fprintf(stream, "%" PRId64, item->integer);
    if (item->kind == ATTRIBUTE_NUMBER)
        print_number(item->number, stream);
    for (size_t i = 0; i < item->n_texts; i++) {
        fputs(i ? ", " : "", stream);
        print_quoted(item->texts[i], stream);
    }
    fputs(is_list ? "]\n" : "\n", stream);
}

void attributes_print(const attribute_list *list, FILE *stream)
{
    for (size_t i = 0; i < list->count; i++)
        attribute_print(&list->items[i], stream);
}

/* Unquotes the text at `*next` in place, and moves past it. NULL where no quoted text stands there. */
static const char *take_quoted(char **next)
{
    char *text = *next, *from = text + 1, *to = text;
    if (*text != '"')
        return NULL;
    for (; *from != '"'; from++) {
        const bool is_escaped = *from == '\\';
        from += is_escaped;
        if (!*from)
            return NULL;
        *to++ = (char)(is_escaped && *from == 'n' ? '\n' : *from);
    }
    *to = '\0';
    *next = from + 1;
    return text;
}

static bool parse_list(attribute_list *list, const char *name, char *next)
{
    attributes_set_list(list, name);
    for (const char *text; (text = take_quoted(&next)); next += strspn(next, ", "))
        attributes_append(list, name, text);
    return !strcmp(next, "]");
}

static bool parse_value(attribute_list *list, const char *name, char *value)
{
    if (*value == '[')
        return parse_list(list, name, value + 1);
    char *end = value;
    if (*value == '"') {
        const char *text = take_quoted(&end);
        if (text)
            attributes_set_text(list, name, text);
        return text && !*end;
    }
    errno = 0;
    if (looks_whole(value))
        attributes_set_integer(list, name, strtoll(value, &end, 10));
    else
        attributes_set_number(list, name, strtod(value, &end));
    return end != value && !*end && !(errno == ERANGE && looks_whole(value));
}

bool attributes_parse_line(attribute_list *list, const char *line)
{
    char *name = strdup(line), *separator = name ? strstr(name, SEPARATOR) : NULL;
    list->out_of_memory |= !name;
    if (separator)
        *separator = '\0';
    const bool ok = separator && *name && parse_value(list, name, separator + strlen(SEPARATOR));
    free(name);
    return ok;
}
