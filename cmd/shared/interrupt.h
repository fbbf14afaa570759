/* Turns SIGINT and SIGTERM into a request to stop, so that a command can leave its output in order. */
#pragma once

#include <stdbool.h>

/* From now on the signals only set the request; one that comes over a second after the first ends the process. A
 * limit on file size gives a write error instead of its signal, and a closed stderr does not end the work. */
void interrupt_catch(void);

/* May be called from any thread. */
bool interrupt_requested(void);
