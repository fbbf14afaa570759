/* Turns SIGINT and SIGTERM into a request to stop, so that a command can leave its output in order. */
#pragma once

#include <stdbool.h>

/* After this call, the two signals only make the request. A further one, more than a second later, ends the process.
 * Also, reaching the limit on file size gives a write error and not a signal, and a closed stderr does not end the job.
 */
void interrupt_catch(void);

/* May be called from any thread. */
bool interrupt_requested(void);
