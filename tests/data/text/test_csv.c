#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "data/input/event_set.h"
#include "data/text/csv.h"
#include "data/text/csv_hits.h"
#include "tests/support/files.h"

#define HEADER "event,sector,layer,component,TDC\n"
#define APPEND(text, ...) snprintf((text) + strlen(text), sizeof(text) - strlen(text), __VA_ARGS__)

/* "RUN/EVENT: SECTOR.LAYER.WIRE=TDC@ROW ...;" for each event, or the error's message. */
static const char *events_of(const char *text)
{
    static dc_error error;
    static char shown[512];
    csv_hits *reader =
        csv_hits_open(scratch_text("hits.csv", text), &(decoding_options){.order_tags = DEFAULT_ORDER_TAGS}, &error);
    event_batch batch = {0};
    read_status status = reader ? READ_OK : READ_FAILED;
    while (status == READ_OK)
        status = csv_hits_next(reader, &batch, &error);
    *shown = '\0';
    for (size_t i = 0; status == READ_END && i < batch.n_events; i++) {
        const dc_event *event = &batch.events[i];
        APPEND(shown, "%d/%d%s:", event->run, event->event, event->status & EVENT_HITS_SKIPPED ? "!" : "");
        for (const dc_hit *hit = event->hits; hit < event->hits + event->n_hits; hit++)
            APPEND(shown, " %d.%d.%d=%d@%d", hit->sector + 1, hit->layer + 1, hit->wire + 1, hit->tdc, hit->row);
        APPEND(shown, ";");
    }
    event_batch_free(&batch);
    csv_hits_close(reader);
    return status == READ_END ? shown : error.message;
}

static void saved_forms_give_the_same_events(void **state)
{
    (void)state;
    const char *const forms[] = {
        HEADER "7,1,2,3,40\n5,6,36,112,-5\n",
        "sep=;\r\nRun 11; hits\r\n\r\nEVENT;Sector;layer;component;tdc;;\r\n7;1;2;3;40,0;;\r\n;;;;;;\r\n5;6;36;112;-5",
        "TDC\tnote\tcomponent\tlayer\tsector\tevent\n40\t\t3\t2\t1\t7\n-5\ta, b\t112\t36\t6\t5\n",
        "\"\",\"event\", \"sector\",layer,component,TDC\n\"a,\"\"b\",\"7\" ,1,2,3,40\n1, 5, 6, 36, 112, -5\n",
        "# event sector layer component TDC\n7.0e0  1 2\t3 4.0e+01 \n# more\n5 6 36 112 -5\n",
        HEADER "7,1,2,3,40\n" HEADER "5,6,36,112,-5\n",
    };
    for (size_t i = 0; i < sizeof forms / sizeof *forms; i++)
        assert_string_equal(events_of(forms[i]), "11/7: 1.2.3=40@0;11/5: 6.36.112=-5@0;");
}

static void optional_columns_and_skipped_rows(void **state)
{
    (void)state;
    assert_string_equal(
        events_of("run,order," HEADER "3,20,1,1,1,1,1\n3,12,1,1,1,2,2\n4,0,1,1,37,1,3\n4,0,1,2,2,2,4\n"),
        "3/1: 1.1.2=2@1;4/1!: 2.2.2=4@1;");
    assert_string_equal(events_of(HEADER), "");
}

static void doubts_are_refused_with_their_place(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {"", "empty"},
        {"1,1,1,1,1\n", "header that names the columns event, sector"},
        {"title\nevent,sector,layer,wire,TDC\n", "line 2: the header has no column 'component'"},
        {"tdc," HEADER, "two columns are named 'TDC'"},
        {HEADER "1,1,1,1\n", "line 2: the row has 4 cells"},
        {HEADER "1,1,1,1,1,5\n", "line 2: the row has 6 cells"},
        {HEADER "1,1,1,,1\n", "column component is empty"},
        {HEADER "1,1,1,1,10.5\n", "'10.5' in column TDC is not a whole number"},
        {HEADER "1,1,1,1,1.000\n", "thousands"},
        {HEADER "1,1,1,1,\"1,000\"\n", "thousands"},
        {HEADER "1,1,1,1,\"1\n", "not closed"},
        {HEADER "#N/A,1,1,1,1\n", "'#N/A' in column event"},
        {HEADER "3000000000,1,1,1,1\n", "is not from"},
        {HEADER "1,1,1,1,1\n2,1,1,1,1\n1,1,1,2,1\n", "line 4: event 1 came before"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_contains(events_of(cases[i][0]), cases[i][1]);
}

static void an_event_past_the_limit_is_refused(void **state)
{
    (void)state;
    char *text = test_malloc(sizeof HEADER + 10 * (MAX_EVENT_ROWS + 1)), *end = stpcpy(text, HEADER);
    for (int row = 0; row <= MAX_EVENT_ROWS; row++)
        end = stpcpy(end, "1,1,1,1,1\n");
    assert_contains(events_of(text), "limit of 500000 rows");
    test_free(text);
}

/* The sum of column p, or the error's message. */
static const char *sum_of(const char *text)
{
    static dc_error error;
    csv_reader *reader = csv_open(scratch_text("reals.csv", text), (const char *const[]){"p", "q", NULL}, &error);
    assert_non_null(reader);
    double sum = 0, value = 0;
    while (csv_next_row(reader, &error) == READ_OK && csv_real(reader, csv_column(reader, "P"), &value, &error))
        error_set(&error, "%g", sum += value);
    csv_close(reader);
    return error.message;
}

static void decimal_commas_need_evidence(void **state)
{
    (void)state;
    assert_string_equal(sum_of("p;q\n1,250;1\n2;1\n"), "3.25");
    assert_string_equal(sum_of("p\tq\n0,5\t1\n1,250\t1\n"), "1.75");
    assert_contains(sum_of("p\tq\n1,250\t1\n"), "thousands");
    assert_contains(sum_of("p;q\n0,5;1\n1.250;1\n"), "line 3: '1.250' in column p has another decimal mark");
    assert_contains(sum_of("p,q\nnan,1\n"), "not a finite number");
}

static void the_event_set_agrees_with_an_array(void **state)
{
    (void)state;
    enum { RUNS = 3, EVENTS = 20000 };
    static bool seen[RUNS][EVENTS];
    event_set set = {0};
    unsigned short seed[3] = {4, 5, 6};
    for (int i = 0; i < 50000; i++) {
        const int run = (int)(nrand48(seed) % RUNS), event = (int)(nrand48(seed) % EVENTS);
        bool was_there = false;
        assert_true(event_set_add(&set, run - 1, 7 * (event - 100), &was_there));
        assert_int_equal(was_there, seen[run][event]);
        seen[run][event] = true;
    }
    event_set_free(&set);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(saved_forms_give_the_same_events),    cmocka_unit_test(optional_columns_and_skipped_rows),
        cmocka_unit_test(doubts_are_refused_with_their_place), cmocka_unit_test(an_event_past_the_limit_is_refused),
        cmocka_unit_test(decimal_commas_need_evidence),        cmocka_unit_test(the_event_set_agrees_with_an_array),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
