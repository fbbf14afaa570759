#include "data/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool error_set(dc_error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    return false;
}

bool error_prefix(dc_error *error, const char *format, ...)
{
    dc_error context;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(context.message, sizeof context.message, format, arguments);
    va_end(arguments);
    const dc_error cause = *error;
    return error_set(error, "%s: %s", context.message, cause.message);
}
