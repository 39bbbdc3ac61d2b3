/* Try an exported header on a PC: it reads one sample in mV from each line, and prints it filtered.
 * On a device, make the same call for each sample of the converter. */
#include <stdio.h>

#include "ecg_filter.h"

static ecg_filter lead; /* zeroed; one for each lead */

int main(void) {
    float mv;
    while (scanf("%f", &mv) == 1) {
        printf("%.5f\n", ecg_filter_step(&lead, mv));
    }
    return 0;
}
