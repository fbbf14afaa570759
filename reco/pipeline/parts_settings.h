/* Decides whether two parts, or a part and a farm's plan, were made in the same way.
 *
 * Options and cuts are compared by value, and the files that steer a job (maps, tables of constants and so on) by
 * content, so a file may move but not change. Between two versions of dcreco, a setting may differ where each side
 * has its own version's default: the user then asked for the same thing both times. */
#pragma once

#include "data/attributes.h"
#include "data/error.h"

/* Sets the list "non_default_settings": the names of the settings that differ from those in `defaults`. If a cut
 * is among them, "config" becomes the path of the file of cuts, so that messages can name it. */
void part_mark_non_defaults(attribute_list *attributes, const attribute_list *defaults, const char *config);

/* Copies the attributes that describe the settings, the version among them. */
void part_copy_settings(attribute_list *attributes, const attribute_list *other);

/* Negative where `a` is from an earlier version than `b`, positive for a later one, and otherwise 0. */
int part_compare_versions(const attribute_list *a, const attribute_list *b);

/* Whether two parts have the same settings, or cover the same events. Where not, the message names the file that
 * changed, or reads "NAME is X, not Y", with X from `a`. */
bool part_same_settings(const attribute_list *a, const attribute_list *b, dc_error *error);
bool part_same_events(const attribute_list *a, const attribute_list *b, dc_error *error);
