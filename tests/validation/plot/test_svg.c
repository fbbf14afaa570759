#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "validation/plot/svg.h"

#include <cmocka.h>

static void text_cannot_become_markup(void **state)
{
    (void)state;
    char text[256] = "";
    FILE *stream = fmemopen(text, sizeof text, "w");
    xml_text(stream, "<a href='x'>&\"\x01\xff\xce\xb8");
    fclose(stream);
    assert_string_equal(text, "&#60;a href=&#39;x&#39;&#62;&#38;&#34;\ufffd\ufffd\u03b8");
}

static void points_that_are_not_finite_are_left_out(void **state)
{
    (void)state;
    char text[256] = "";
    FILE *stream = fmemopen(text, sizeof text, "w");
    svg_circle(stream, 1, INFINITY, 1, "");
    svg_polyline(stream, (svg_point[]){{0, 0}, {1, 1}, {2, NAN}, {3, 3}}, 4, "");
    fclose(stream);
    assert_null(strstr(text, "circle"));
    assert_non_null(strstr(text, "'M0.00 0.00L1.00 1.00M3.00 3.00'"));
}

static void ticks_are_round(void **state)
{
    (void)state;
    assert_float_equal(svg_tick_step(10, 5), 2, 1e-6);
    assert_float_equal(svg_tick_step(0.7, 5), 0.2, 1e-6);
    assert_float_equal(svg_tick_step(360, 5), 100, 1e-6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(text_cannot_become_markup),
        cmocka_unit_test(points_that_are_not_finite_are_left_out),
        cmocka_unit_test(ticks_are_round),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
