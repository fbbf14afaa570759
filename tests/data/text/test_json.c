#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "data/text/json.h"

#include <cmocka.h>

typedef struct {
    char path[64];
    FILE *stream;
} scratch_file;

static scratch_file open_scratch(void)
{
    scratch_file file = {.path = P_tmpdir "/dcreco-json-XXXXXX"};
    file.stream = fdopen(mkstemp(file.path), "w");
    assert_non_null(file.stream);
    return file;
}

static json_document *read_back(scratch_file *file, dc_error *error)
{
    fclose(file->stream);
    json_document *document = json_document_read(file->path, error);
    unlink(file->path);
    return document;
}

static void what_is_written_is_read_by_cjson(void **state)
{
    (void)state;
    const char *awkward = "a \"b\" \\ \n\t\x01 \xce\xb8";
    scratch_file file = open_scratch();
    json_writer json = {.stream = file.stream};
    json_begin_object(&json, NULL);
    json_put_text(&json, "name", awkward);
    json_put_text(&json, "bytes", "\xff|\xc0\x80|\xed\xa0\x80|\xe2\x82");
    json_put_number(&json, "nan", NAN);
    json_put_bool(&json, "flag", true);
    json_begin_array(&json, "rows");
    for (int i = 0; i < 3; i++) {
        json_begin_row(&json, NULL);
        json_put_integer(&json, "count", 5000000000 + i);
        json_put_number(&json, "time", 0.25 * i);
        json_end(&json);
    }
    json_end(&json);
    json_end(&json);

    dc_error error;
    json_document *document = read_back(&file, &error);
    assert_non_null(document);
    assert_string_equal(json_find_text(document, "name"), awkward);
    assert_string_equal(json_find_text(document, "bytes"), "\ufffd|\ufffd\ufffd|\ufffd\ufffd\ufffd|\ufffd\ufffd");
    assert_true(json_find_number(document, "rows/%d/count", 2) == 5000000002.0);
    assert_true(json_find_number(document, "rows/1/time") == 0.25);
    assert_true(isnan(json_find_number(document, "nan")));
    assert_true(isnan(json_find_number(document, "rows/3/time")));
    assert_true(isnan(json_find_number(document, "rows/first/time")));
    assert_null(json_find_text(document, "name/deeper"));
    json_document_destroy(document);
}

static void other_text_is_refused_with_its_place(void **state)
{
    (void)state;
    scratch_file file = open_scratch();
    fputs("{\"a\": 1} and more", file.stream);
    dc_error error;
    assert_null(read_back(&file, &error));
    assert_non_null(strstr(error.message, file.path));
    assert_non_null(strstr(error.message, "byte 9"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_written_is_read_by_cjson),
        cmocka_unit_test(other_text_is_refused_with_its_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
