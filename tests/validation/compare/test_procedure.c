/* The comparison as a library, on small CSV files whose right answers can be read off. */
#include <gsl/gsl_cdf.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/files.h"
#include "validation/compare/procedure.h"
#include "validation/compare/report/report.h"

typedef struct {
    compared_files files;
    comparison result;
} outcome;

static outcome *compare_texts(const char *tracks, const char *reference)
{
    outcome *made = calloc(1, sizeof *made);
    compare_plan plan = compare_default_plan();
    plan.tracks_path = scratch_text("tracks.csv", tracks);
    plan.reference_path = scratch_text("reference.csv", reference);
    dc_error error;
    assert_true(compare_by_matching(&plan, &made->files, &made->result, &error));
    return made;
}

static void outcome_free(outcome *made)
{
    compared_files_free(&made->files);
    free(made);
}

static bool has_finding(const outcome *made, const char *words)
{
    for (int i = 0; i < made->result.n_findings; i++)
        if (strstr(made->result.findings[i], words))
            return true;
    return false;
}

/* Event 7 comes twice, with a track of 2 GeV the first time and one of 4 GeV the second. */
static const char TWICE[] = "entry,event,id,q,px,py,pz\n0,7,1,1,1,0,2\n1,8,1,1,1,0,3\n2,7,1,1,1,0,4\n";

static void repeated_events_are_paired_in_order(void **state)
{
    (void)state;
    outcome *made = compare_texts(TWICE, "event,pid,q,px,py,pz\n7,211,1,1,0,2\n8,22,0,1,0,3\n7,2212,1,1,0,4\n");
    char *text = NULL;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    report_matches(stream, &made->result);
    fclose(stream);
    assert_string_equal(strchr(text, '\n'), "\n0,7,0,1,0,-1,0,-1,0,0,-1,211,1\n0,7,2,1,2,-1,0,-1,0,2,-1,2212,1\n");
    free(text);
    outcome_free(made);

    made = compare_texts(TWICE, "event,q,px,py,pz\n7,1,1,0,4\n8,1,1,0,3\n7,1,1,0,2\n");
    assert_int_equal(made->result.n_matched, 1);
    char name[EVENT_NAME_SIZE];
    assert_string_equal(event_name(&made->result, made->result.worst.events[1].key, name), "7#2");
    outcome_free(made);
}

static void events_that_cannot_be_paired_are_pooled_and_named(void **state)
{
    (void)state;
    outcome *made = compare_texts(TWICE, "event,q,px,py,pz\n7,1,1,0,4\n8,1,1,0,3\n");
    assert_int_equal(made->result.n_matched, 2);
    assert_true(has_finding(made, "more often than the other: 1."));
    outcome_free(made);
}

static void an_entry_that_numbers_the_rows_does_not_split_events(void **state)
{
    (void)state;
    outcome *made = compare_texts("entry,event,q,px,py,pz\n0,7,1,1,0,2\n1,7,1,1,0,4\n",
                                  "entry,event,q,px,py,pz\n0,7,1,1,0,4\n1,7,1,1,0,2\n");
    assert_int_equal(made->result.n_matched, 2);
    outcome_free(made);
}

/* Tracks whose momenta scatter by `pull` times their stated error, about a reference that may be a fit itself. */
static outcome *compare_with_pull(double pull, bool reference_is_fitted)
{
    enum { TRACKS = 2000 };
    char *texts[2];
    size_t sizes[2];
    FILE *tracks = open_memstream(&texts[0], &sizes[0]), *reference = open_memstream(&texts[1], &sizes[1]);
    fputs("event,q,px,py,pz,p_err\n", tracks);
    fprintf(reference, "event,q,px,py,pz,%s\n", reference_is_fitted ? "chi2" : "findable");
    for (int i = 0; i < TRACKS; i++) {
        const double p = 5 + 0.02 * pull * gsl_cdf_ugaussian_Pinv((i + 0.5) / TRACKS);
        fprintf(tracks, "%d,1,%.6f,0,%.6f,0.02\n", i, 0.6 * p, 0.8 * p);
        fprintf(reference, "%d,1,3,0,4,1\n", i);
    }
    fclose(tracks);
    fclose(reference);
    outcome *made = compare_texts(texts[0], texts[1]);
    free(texts[0]);
    free(texts[1]);
    return made;
}

static void pulls_far_from_1_are_among_the_findings(void **state)
{
    (void)state;
    const struct {
        double pull;
        bool reference_is_fitted;
        const char *finding;
    } cases[] = {
        {1.1, false, "no bias stands out"},
        {1.3, false, "1.30 +- 0.03 instead of 1, so the tracks' errors are too small."},
        {0.7, false, "errors are too large"},
        {0.3, true, "no bias stands out"},
        {1.4, true, "no bias stands out"},
        {2.0, true, "too small, unless the reference"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        outcome *made = compare_with_pull(cases[i].pull, cases[i].reference_is_fitted);
        assert_int_equal(made->result.n_findings, 1);
        assert_contains(made->result.findings[0], cases[i].finding);
        outcome_free(made);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(repeated_events_are_paired_in_order),
        cmocka_unit_test(events_that_cannot_be_paired_are_pooled_and_named),
        cmocka_unit_test(an_entry_that_numbers_the_rows_does_not_split_events),
        cmocka_unit_test(pulls_far_from_1_are_among_the_findings),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
