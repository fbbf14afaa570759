#include "reco/conditions/warnings.h"

#include <stdarg.h>
#include <stdio.h>

void sink_warn(const warning_sink *sink, const char *format, ...)
{
    if (!sink->receive)
        return;
    char message[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    sink->receive(sink->state, message);
}
