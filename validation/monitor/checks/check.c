#include "validation/monitor/checks/check.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

verdict judge(measured_value effect, double limit)
{
    const double size = fabs(effect.value);
    if (size > limit && size > SIGNIFICANT_SIGMAS * effect.error)
        return VERDICT_FAULT;
    return size <= limit && size + 2 * effect.error < 2 * limit ? VERDICT_FINE : VERDICT_NOT_JUDGED;
}

verdict worse_of(verdict a, verdict b)
{
    if (a == VERDICT_FAULT || b == VERDICT_FAULT)
        return VERDICT_FAULT;
    return a == VERDICT_FINE ? b : a;
}

int judge_all(const measured_value *effects, int count, double limit, verdict *overall)
{
    *overall = VERDICT_FINE;
    for (int i = 0; i < count; i++)
        if (!isnan(effects[i].value))
            *overall = worse_of(*overall, judge(effects[i], limit));
    int largest = -1;
    for (int i = 0; i < count; i++) {
        if (isnan(effects[i].value) || (*overall == VERDICT_FAULT && judge(effects[i], limit) != VERDICT_FAULT))
            continue;
        if (largest < 0 || fabs(effects[i].value) > fabs(effects[largest].value))
            largest = i;
    }
    if (largest < 0)
        *overall = VERDICT_NOT_JUDGED;
    return largest;
}

__attribute__((format(printf, 2, 0))) static void append(char text[SENTENCES_SIZE], const char *format,
                                                         va_list arguments)
{
    size_t used = strlen(text);
    if (used > 0 && text[used - 1] == '.' && used + 1 < SENTENCES_SIZE)
        text[used++] = ' ';
    vsnprintf(text + used, SENTENCES_SIZE - used, format, arguments);
}

void check_say(check *result, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    append(result->evidence, format, arguments);
    va_end(arguments);
}

void check_advise(check *result, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    append(result->remedy, format, arguments);
    va_end(arguments);
}

void check_give_up(check *result, const char *reason)
{
    result->verdict = VERDICT_NOT_JUDGED;
    check_say(result, "%s", reason);
}
