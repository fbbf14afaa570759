#include "bfield/quadrature.h"

#include <math.h>

#include "geometry/frames.h"

static double legendre(int degree, double x, double *derivative)
{
    double previous = 1, value = x;
    for (int n = 2; n <= degree; n++) {
        const double next = ((2 * n - 1) * x * value - (n - 1) * previous) / n;
        previous = value;
        value = next;
    }
    *derivative = degree * (x * value - previous) / (x * x - 1);
    return value;
}

static void rule_init(quadrature_rule *rule, int order)
{
    rule->order = order;
    for (int i = 0; i < order; i++) {
        double root = cos(PI * (i + 0.75) / (order + 0.5)), derivative = 1;
        for (int newton = 0; newton < 6; newton++) {
            const double value = legendre(order, root, &derivative);
            root -= value / derivative;
        }
        rule->node[i] = (1 - root) / 2;
        rule->weight[i] = 1 / ((1 - root * root) * derivative * derivative);
    }
}

void quadrature_table_init(quadrature_table *table)
{
    for (int i = 0; i < QUADRATURE_MAX_ORDER; i++)
        rule_init(&table->rules[i], i + 1);
}

const quadrature_rule *quadrature_for(const quadrature_table *table, double length, double distance)
{
    /* With a pole at that distance, n nodes leave an error of about exp(-2 n asinh(2 distance / length)). */
    const double order = ceil(6.5 / asinh(2 * distance / length + 1e-9));
    return &table->rules[order < QUADRATURE_MAX_ORDER ? (int)order - 1 : QUADRATURE_MAX_ORDER - 1];
}
