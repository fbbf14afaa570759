/* The lines that `dcreco info` prints on stdout. */
#pragma once

#include "data/attributes.h"

/* Prints "  LABEL  TEXT", aligned. Control characters, which a file may hold, come out as '?'. */
void print_fact(const char *label, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Prints a heading, and then each attribute as a fact. */
void print_attributes(const attribute_list *attributes);
