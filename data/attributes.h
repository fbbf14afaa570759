/* Named values that describe an output file: its version, inputs, settings and losses. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum { ATTRIBUTE_INTEGER, ATTRIBUTE_NUMBER, ATTRIBUTE_TEXT, ATTRIBUTE_TEXTS } attribute_kind;

typedef struct {
    char *name;
    attribute_kind kind;
    int64_t integer;
    double number;
    char **texts; /* one for ATTRIBUTE_TEXT, any number for ATTRIBUTE_TEXTS */
    size_t n_texts;
} attribute;

/* A zeroed struct is empty and ready for use. It owns copies of all that it is given. */
typedef struct {
    attribute *items;
    size_t count;
    bool out_of_memory; /* a call failed, and something is missing; whoever stores the list checks this once */
} attribute_list;

/* Each replaces an attribute of the same name. attributes_set_list() leaves a list with no texts. */
void attributes_set_integer(attribute_list *list, const char *name, int64_t value);
void attributes_set_number(attribute_list *list, const char *name, double value);
void attributes_set_text(attribute_list *list, const char *name, const char *text);
void attributes_set_list(attribute_list *list, const char *name);
void attributes_set_copy(attribute_list *list, const attribute *original);

/* Adds a text to the list of that name, which is made if need be. The second leaves out a text that is there. */
void attributes_append(attribute_list *list, const char *name, const char *text);
void attributes_append_once(attribute_list *list, const char *name, const char *text);

/* Records what a file that steers the job held, as the attribute "content.KEY" with the two texts [digest, path].
 * Outputs are compared by the digest, so a file may move; the path is there for messages. */
#define CONTENT_PREFIX "content."
void attributes_set_content(attribute_list *list, const char *key, const char *path, const char *digest);

/* NULL where there is none of that name. Valid until the list changes. */
const attribute *attributes_find(const attribute_list *list, const char *name);

/* The value, or `otherwise` where the attribute is absent or of another kind. */
int64_t attributes_integer(const attribute_list *list, const char *name, int64_t otherwise);

/* The first text of an attribute, or `otherwise` where it has none. */
const char *attributes_text(const attribute_list *list, const char *name, const char *otherwise);

/* The texts of an attribute and their count, which is 0 where it is absent or a number. */
char *const *attributes_texts(const attribute_list *list, const char *name, size_t *count);

/* Whether two attributes have the same kind and value. NULL equals only NULL. */
bool attribute_equal(const attribute *a, const attribute *b);

/* The value as a message shows it, cut to fit `size` bytes; "absent" for NULL. Returns `buffer`. */
const char *attribute_format(const attribute *value, char *buffer, size_t size);

void attributes_free(attribute_list *list);
