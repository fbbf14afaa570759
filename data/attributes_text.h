/* Attributes as lines of text, for files that have no attributes of their own. Each line reads back to the same kind
 * and value:
 *
 *     skip = 0
 *     torus_scale = -1.0
 *     fitter = "fast"
 *     inputs = ["a.hipo", "b.hipo"]
 *
 * Inside quotes, \" is a quote, \\ a backslash and \n a line break. */
#pragma once

#include <stdio.h>

#include "data/attributes.h"

/* Print one line for each attribute. Write errors stay in the stream. */
void attribute_print(const attribute *item, FILE *stream);
void attributes_print(const attribute_list *list, FILE *stream);

/* Sets the attribute that one line, without its line end, stands for. False where the line is not understood; the list
 * may then hold a part of it. */
bool attributes_parse_line(attribute_list *list, const char *line);
