#include <stdlib.h>
#include <string.h>

#include "data/attributes_text.h"
#include "tests/support/files.h"

static void text_reads_back_to_the_same_attributes(void **state)
{
    (void)state;
    attribute_list written = {0}, read = {0};
    attributes_set_integer(&written, "lowest", INT64_MIN);
    attributes_set_number(&written, "whole", -1);
    attributes_set_number(&written, "cut.third", (double)(1.0F / 3));
    attributes_set_number(&written, "large", 1e300);
    attributes_set_text(&written, "awkward", "a \"b\" = \\n\n\xff, ]\\");
    attributes_set_text(&written, "digits", "12");
    attributes_set_list(&written, "empty");
    attributes_append(&written, "one", "");
    attributes_set_content(&written, "/geometry/dc/alignment", "/a \"b\", c.txt", "0123abcd");

    char *text = NULL;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    attributes_print(&written, stream);
    assert_int_equal(fclose(stream), 0);
    char *rest = NULL;
    for (const char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
        assert_true(attributes_parse_line(&read, line));

    assert_int_equal(read.count, written.count);
    for (size_t i = 0; i < written.count; i++)
        assert_true(attribute_equal(&written.items[i], attributes_find(&read, written.items[i].name)));
    free(text);
    attributes_free(&written);
    attributes_free(&read);
}

static void broken_lines_are_refused(void **state)
{
    (void)state;
    static const char *const lines[] = {"",
                                        "a",
                                        " = 1",
                                        "a = ",
                                        "a = 1x",
                                        "a = \"b",
                                        "a = \"b\\",
                                        "a = \"b\"c",
                                        "a = [",
                                        "a = [\"b\"",
                                        "a = [b]",
                                        "a = [\"b]",
                                        "a = 99999999999999999999"};
    attribute_list list = {0};
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++)
        if (attributes_parse_line(&list, lines[i]))
            fail_msg("'%s' was accepted", lines[i]);
    attributes_free(&list);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(text_reads_back_to_the_same_attributes),
        cmocka_unit_test(broken_lines_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
