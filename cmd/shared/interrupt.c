#include "cmd/shared/interrupt.h"

#include <signal.h>
#include <stdatomic.h>

#include "data/clock.h"

/* When the first signal came, or 0. A signal handler has nowhere else to keep it. */
static _Atomic uint64_t requested_ns;

static void on_signal(int number)
{
    const uint64_t now = clock_ns();
    uint64_t first = 0;
    /* timeout(1) and batch systems signal both a process and its group, which is one request and not two. */
    if (!atomic_compare_exchange_strong(&requested_ns, &first, now) && now > first + 1000000000U) {
        signal(number, SIG_DFL);
        raise(number);
    }
}

void interrupt_catch(void)
{
    const struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGPIPE, SIG_IGN);
}

bool interrupt_requested(void)
{
    return requested_ns != 0;
}
