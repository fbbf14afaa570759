/* Gauss-Legendre rules for the coil models. They are computed here, not by GSL, because the generator of the built-in
 * maps runs on the build machine, which in a cross build has only its C library. */
#pragma once

enum { QUADRATURE_MAX_ORDER = 64 };

/* Integrates over 0..1: the weights sum to 1. */
typedef struct {
    int order;
    double node[QUADRATURE_MAX_ORDER], weight[QUADRATURE_MAX_ORDER];
} quadrature_rule;

typedef struct {
    quadrature_rule rules[QUADRATURE_MAX_ORDER];
} quadrature_table;

void quadrature_table_init(quadrature_table *table);

/* The shortest rule that integrates a conductor of this length to about 1e-5, as seen from this distance. If none
 * does, it is the longest rule. */
const quadrature_rule *quadrature_for(const quadrature_table *table, double length, double distance);
