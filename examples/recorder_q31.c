/* As recorder.c, for a header in Q31. Its samples are integers, on a scale where 5 mV is 2^31. */
#include <stdio.h>

#include "notch_q31.h"

#define COUNTS_PER_MV (2147483648.0 / 5)

static ecg_filter lead; /* zeroed; one for each lead */

int main(void) {
    double mv; /* within +/-5 mV */
    while (scanf("%lf", &mv) == 1) {
        int32_t filtered = ecg_filter_step(&lead, (int32_t)(mv * COUNTS_PER_MV));
        printf("%.5f\n", filtered / COUNTS_PER_MV);
    }
    return 0;
}
