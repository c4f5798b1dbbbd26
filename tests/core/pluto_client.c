// SPDX-License-Identifier: GPL-3.0-or-later
// Stops a transmitter while another thread still writes to it. The Python tests run it, with the
// URI of an emulator.
#include <codelink/pluto.h>

#include <pthread.h>
#include <stdatomic.h>

static atomic_bool over;

static void *keep_writing(void *pluto)
{
    static const codelink_complex ZEROS[4096];
    while (!over)
        codelink_pluto_write(pluto, ZEROS, sizeof ZEROS / sizeof *ZEROS);
    return NULL;
}

int main(int count, char **arguments)
{
    codelink_pluto_settings settings = codelink_pluto_defaults();
    settings.frequency_hz = 915e6;
    codelink_pluto *pluto =
        codelink_pluto_create(arguments[count - 1], CODELINK_PLUTO_TRANSMIT, &settings, NULL);
    pthread_t writer;
    if (!pluto || pthread_create(&writer, NULL, keep_writing, pluto) != 0)
        return 2;
    codelink_pluto_start(pluto);
    codelink_pluto_start(pluto); // which must do no harm
    while (codelink_pluto_get_status(pluto).samples < 500000)
        sched_yield();
    const bool silent = codelink_pluto_stop(pluto, NULL);
    over = true;
    pthread_join(writer, NULL);
    codelink_pluto_destroy(pluto);
    return !silent;
}
