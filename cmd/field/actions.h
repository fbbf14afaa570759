/* The actions of `dcreco field`. Each takes its own name as argv[0], and returns the program's exit code. */
#pragma once

int field_at_action(int argc, char **argv);
int field_integral_action(int argc, char **argv);
int field_header_action(int argc, char **argv);
int field_export_action(int argc, char **argv);
