#include <stdio.h>
#include <string.h>

#include "data/text/lund.h"
#include "tests/support/files.h"

#define HEADER(count) #count " 1 1 0 0 11 10.6 2212 1 1\n"
#define ELECTRON "1 -1 1 11 0 0 0.5 -0.25 2.5 2.56 0.0005 0.1 0.2 -3\n"

/* Every particle's numbers, with ';' after each event; or the error's message. */
static const char *events_of(const char *text)
{
    static dc_error error;
    static char shown[512];
    lund_reader *reader = lund_open(scratch_text("events.lund", text), &error);
    assert_non_null(reader);
    FILE *show = fmemopen(shown, sizeof shown, "w");
    lund_event event;
    read_status status = READ_OK;
    for (; (status = lund_next(reader, &event, &error)) == READ_OK; fputc(';', show))
        for (const lund_particle *p = event.particles; p < event.particles + event.n_particles; p++)
            fprintf(show, "%d %d %g %g %g %g %g %g %g %g", p->type, p->pid, p->px, p->py, p->pz, p->energy, p->mass,
                    p->vx, p->vy, p->vz);
    fclose(show);
    lund_close(reader);
    return status == READ_END ? shown : error.message;
}

static void saved_forms_give_the_same_events(void **state)
{
    (void)state;
    const char *const forms[] = {
        HEADER(1) ELECTRON HEADER(0),
        "Generated on 3 May\r\n\r\n" HEADER(1) "\n# the electron\n" ELECTRON HEADER(0) "\n\n",
        "1;1;1;0;0;11;10,6;2212;1;1;;;;\n1;-1;1;11;0;0;0,5;-0,25;2,5;2,56;0,0005;0,1;0,2;-3\n" HEADER(0),
        "1,1,1,0,0,11,10.6,2212,1,1\n1, -1, 1, 11, 0, 0, 0.5, -0.25, 2.5, 2.56, 0.0005, 0.1, 0.2, -3\n" HEADER(0),
        HEADER(1.) "1\t-1.\t1.\t11. 0 0 5.0D-1 -.25 2.5 2.56 5e-4 .1 .2 -3.\n" HEADER(0),
    };
    for (size_t i = 0; i < sizeof forms / sizeof *forms; i++)
        assert_string_equal(events_of(forms[i]), "1 11 0.5 -0.25 2.5 2.56 0.0005 0.1 0.2 -3;;");
}

static void faults_name_their_line(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {"just words\n", "has no LUND events"},
        {HEADER(2) ELECTRON, "ends after 1 of the 2 particles that line 1"},
        {HEADER(2) ELECTRON HEADER(1) ELECTRON, "line 3: particle 2 of the 2"},
        {HEADER(1) ELECTRON ELECTRON ELECTRON, "line 3: this is a particle's line"},
        {ELECTRON ELECTRON, "line 1: this is a particle's line"},
        {HEADER(l) ELECTRON, "'l' is not a number of particles"},
        {HEADER(10001), "limit of 10000"},
        {"1 2 3\n", "header needs 10 numbers"},
        {HEADER(1) "1 -1 1 11 0 0 NaN 0 2 2 0 0 0 0\n", "line 2: 'NaN'"},
        {HEADER(1) "1 -1 1 11.5 0 0 1 0 2 2 0 0 0 0\n", "must be whole"},
        {HEADER(1) "1;-1;1;11;0;0;;0;2;2;0;0;0;0;0\n", "line 2: a cell is empty"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_contains(events_of(cases[i][0]), cases[i][1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(saved_forms_give_the_same_events),
        cmocka_unit_test(faults_name_their_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
