#include "cmd/info/facts.h"

#include <stdarg.h>
#include <stdio.h>

void print_fact(const char *label, const char *format, ...)
{
    char line[2048];
    const int start = snprintf(line, sizeof line, "  %-20.200s ", label);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line + start, sizeof line - (size_t)start, format, arguments);
    va_end(arguments);
    for (char *c = line; *c; c++)
        if ((unsigned char)*c < ' ' || *c == '\x7f')
            *c = '?';
    puts(line);
}

static void print_attribute(const attribute *item)
{
    char value[1024];
    if (item->kind != ATTRIBUTE_TEXTS || item->n_texts == 0)
        print_fact(item->name, "%s", attribute_format(item, value, sizeof value));
    for (size_t i = 0; item->kind == ATTRIBUTE_TEXTS && i < item->n_texts; i++)
        print_fact(i ? "" : item->name, "%s", item->texts[i]);
}

void print_attributes(const attribute_list *attributes)
{
    puts("Attributes:");
    for (size_t i = 0; i < attributes->count; i++)
        print_attribute(&attributes->items[i]);
}
