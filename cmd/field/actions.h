/* The actions of `dcreco field`. Each takes its own name as argv[0], and returns the program's exit code. */
#pragma once

int field_at_action(int argc, char **argv);
int field_integral_action(int argc, char **argv);
int field_header_action(int argc, char **argv);
int field_export_action(int argc, char **argv);

/* Reads finite numbers with `separator` between them. Returns how many, or 0 where there are more than `capacity` or
 * the text is anything else. */
int parse_number_list(const char *text, char separator, double *values, int capacity);
