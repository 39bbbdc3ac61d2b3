/* Try a floating-point header on a PC: read one sample in mV from each line, and print it filtered.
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
