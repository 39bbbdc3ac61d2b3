typedef struct { float re, im; } ecg_complex;

/* Follows a quantity through its rate and acceleration. p00 to p22 are their covariance. */
typedef struct {
    float rate, acceleration, p00, p01, p02, p11, p12, p22, agility, lag, chance, precision;
} ecg_loop;

/* One harmonic. Its phasor is that at the middle of the latest frame. */
typedef struct {
    ecg_complex phasor, lag;
    float power, variance, noise, trust, chance, weights;
} ecg_line;

/* The hum that is being followed: a phasor per harmonic, and a phase and a size that they share. */
typedef struct {
    ecg_line lines[ECG_LINES];
    ecg_loop phase, size;
    float power, spread, alarm, presence, missed;
    int32_t active, age, frames_unsure, turn;
} ecg_model;

typedef struct { ecg_complex sum; float weights, chance; } ecg_bin_sums;
typedef struct { float level, peak, last_peak; } ecg_usual_peak;

/* Allows only as much of a tone to be subtracted as the heart has been seen to beat through. */
typedef struct {
    ecg_usual_peak beats, contrast;
    float earlier[ECG_LONG_ECHO], pending, allowed;
    int32_t frames, wait, pulse_frames;
} ecg_gate;

/* A rail is the highest or lowest value so far, once three samples in a row have had it. */
typedef struct { float highest, lowest, last; int32_t run, high_is_rail, low_is_rail; } ecg_rails;

typedef struct {
    ecg_model model;
    ecg_bin_sums bins[ECG_BINS];
    ecg_gate gate;
    ecg_rails rails;
    /* The latest samples as a ring, room to work on them, and the hum up to the next frame. */
    float past[ECG_WIDTH], frame[ECG_WIDTH], ahead[ECG_HOP];
    /* The latest frames' loudness: as a ring, and in order of size. */
    float recent[ECG_QUIET_FRAMES], ranked[ECG_QUIET_FRAMES];
    /* The share of the tracked hum that is being subtracted: 0 is unlocked, and 1 is locked. */
    float share;
    int32_t started, oldest, unbroken, used, frames_missed, recent_count, recent_next;
} ecg_canceller;

static inline float ecg_min(float a, float b) { return a < b ? a : b; }
static inline float ecg_max(float a, float b) { return a > b ? a : b; }
static inline float ecg_power(ecg_complex z) { return z.re * z.re + z.im * z.im; }

static inline ecg_complex ecg_pair(float re, float im) {
    ecg_complex z;
    z.re = re;
    z.im = im;
    return z;
}

static inline ecg_complex ecg_scaled(ecg_complex z, float by) { return ecg_pair(z.re * by, z.im * by); }
static inline ecg_complex ecg_unit(float angle) { return ecg_pair(cosf(angle), sinf(angle)); }

static inline ecg_complex ecg_times(ecg_complex a, ecg_complex b) {
    return ecg_pair(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
}

/* Raise z to the power of each harmonic. */
static inline void ecg_harmonics_of(ecg_complex z, ecg_complex *powers) {
    ecg_complex power = z;
    for (int i = 0, k = 1; i < ECG_LINES; i++) {
        for (; k < ecg_harmonics[i]; k++) power = ecg_times(power, z);
        powers[i] = power;
    }
}

/* ---- Tracking loops ---- */

static inline void ecg_loop_start(ecg_loop *loop, float rate, float rate_variance) {
    memset(loop, 0, sizeof *loop);
    loop->rate = rate;
    loop->p11 = rate_variance;
    loop->agility = 1;
}

/* Take in a measured error of pull / precision, and return the correction. */
static inline float ecg_loop_correct(ecg_loop *loop, float pull, float precision) {
    float p00 = loop->p00, p01 = loop->p01, p02 = loop->p02;
    float kept = 1 / (1 + precision * p00), step = pull * kept, gain = precision * kept;
    loop->rate += p01 * step;
    loop->acceleration += p02 * step;
    loop->p00 *= kept;
    loop->p01 *= kept;
    loop->p02 *= kept;
    loop->p11 -= gain * p01 * p01;
    loop->p12 -= gain * p01 * p02;
    loop->p22 -= gain * p02 * p02;
    loop->lag = ECG_LAG_FADE * loop->lag + step;
    loop->chance = ECG_LAG_FADE * ECG_LAG_FADE * loop->chance + step * step;
    loop->precision += (1 - ECG_LAG_FADE) * (precision - loop->precision);
    if (step != 0 && loop->chance > 0) {
        float score = loop->lag * loop->lag / loop->chance;
        float agility = loop->agility * (1 + ECG_ADAPT_RATE * (score - ECG_LAG_SCORE));
        loop->agility = agility > 1 ? ecg_min(agility, ECG_MOST_AGILITY) : 1;
    }
    return p00 * step;
}

/* Move on by one frame, and return the change. */
static inline float ecg_loop_advance(ecg_loop *loop, float noise) {
    const float dt = ECG_HOP_S, kept = 1 - ECG_HOP_S / ECG_TREND_S;
    float change = loop->rate * dt;
    loop->rate += loop->acceleration * dt;
    loop->acceleration *= kept;
    loop->p00 += dt * (2 * loop->p01 + dt * loop->p11);
    loop->p01 += dt * (loop->p11 + loop->p02 + dt * loop->p12);
    loop->p02 = kept * (loop->p02 + dt * loop->p12);
    loop->p11 += dt * (2 * loop->p12 + dt * loop->p22);
    loop->p12 = kept * (loop->p12 + dt * loop->p22);
    noise *= loop->agility * ecg_min(loop->precision / ECG_CLEAR_PRECISION + 0.01f, 1);
    loop->p22 = kept * kept * loop->p22 + dt * noise;
    return change;
}

/* ---- The hum's model ---- */

static inline float ecg_first_noise(int line) { return (line ? 4.0f : 16.0f) / ECG_WIDTH; }

static inline void ecg_model_start(ecg_model *model, const ecg_bin *bin, float variance) {
    float doubt = ECG_TAU * bin->doubt_hz;
    memset(model, 0, sizeof *model);
    for (int i = 0; i < ECG_LINES; i++) {
        model->lines[i].variance = variance;
        model->lines[i].noise = ecg_first_noise(i);
    }
    ecg_loop_start(&model->phase, ECG_TAU * bin->offset_hz, doubt * doubt);
    ecg_loop_start(&model->size, 0, ECG_SIZE_NOISE);
    model->presence = 1;
    model->missed = variance;
    model->active = 1;
}

static inline int ecg_is_present(const ecg_model *model) {
    return model->power > 0 && model->presence > 0.5f;
}

/* Predict the next frame, and give up a lock that is lost. */
static inline void ecg_model_advance(ecg_model *model) {
    ecg_loop *phase = &model->phase, *size = &model->size;
    ecg_complex spins[ECG_LINES];
    if (!(size->p00 >= 0 && size->p00 < 1)) ecg_loop_start(size, 0, ECG_SIZE_NOISE);
    float turn = ECG_NOMINAL_RAD_S * ECG_HOP_S + ecg_loop_advance(phase, ECG_PHASE_NOISE);
    float growth = expf(ecg_loop_advance(size, ECG_SIZE_NOISE));
    size->rate *= 1 - ECG_HOP_S / ECG_TREND_S;
    size->rate = ecg_max(ecg_min(size->rate, ECG_FASTEST_GROWTH), -ECG_FASTEST_GROWTH);
    ecg_harmonics_of(ecg_unit(turn), spins);
    for (int i = 0; i < ECG_LINES; i++) {
        ecg_line *line = &model->lines[i];
        ecg_complex spin = ecg_scaled(spins[i], growth);
        line->phasor = ecg_times(line->phasor, spin);
        line->lag = ecg_times(line->lag, spin);
    }
    if (model->age <= ECG_SETTLE_FRAMES) model->age++;
    model->frames_unsure = model->power > 0 ? 0 : model->frames_unsure + 1;
    model->active = fabsf(phase->rate) < ECG_LOST_FRACTION * ECG_NOMINAL_RAD_S
        && model->frames_unsure <= ECG_PATIENCE_FRAMES && phase->p00 >= 0 && phase->p00 < 1;
}

/* Notice a hum that stops or steps, and return how surprising the frame is. */
static inline float ecg_watch(ecg_model *model, const ecg_complex *misses, float level, float weight) {
    float evidence = ecg_max(weight, 0.25f), missed = 0, expected = 0, along = 0, along_noise = 0;
    for (int i = 0; i < ECG_LEADING; i++) {
        const ecg_line *line = &model->lines[i];
        float k = ecg_harmonics[i], noise = line->noise * level;
        missed += ecg_power(misses[i]);
        expected += noise + line->variance + line->power * (model->size.p00 + k * k * model->phase.p00);
        along += line->trust * (misses[i].re * line->phasor.re + misses[i].im * line->phasor.im);
        if (model->power > 0) along_noise += line->trust * line->power / model->power * noise;
    }
    if (model->power > 0) {
        float gain = 0.5f * evidence * model->power / (model->power + ECG_PRESENCE_MARGIN * along_noise);
        model->presence += gain * (ecg_min(ecg_max(1 + along / model->power, 0), 2) - model->presence);
    }
    model->presence += ECG_PRESENCE_RETURN * (1 - model->presence);
    model->missed += (1 - ECG_LINE_FADE) * weight * (missed - model->missed);
    float surprise = missed / expected;
    model->alarm = ecg_max(model->alarm + (surprise > ECG_STEP_SURPRISE ? evidence : -evidence), 0);
    if (model->alarm <= ECG_STEP_FRAMES) return surprise;
    model->alarm = 0;
    if (missed > ECG_NEW_TONE_SHARE * model->power) model->age = 0;
    for (int i = 0; i < ECG_LINES; i++) model->lines[i].variance += 4 * ecg_power(misses[i]);
    model->phase.p11 += 1;
    return 0;
}

/* The leading harmonics learn from every frame, and the higher ones take turns. */
static inline int ecg_is_due(const ecg_model *model, int line) {
    return line < ECG_LEADING || (line - ECG_LEADING) % ECG_TURNS == model->turn;
}

/* Return the changes of size (re) and of phase (im) that best explain the misses. */
static inline ecg_complex ecg_correct_loops(ecg_model *model, const ecg_complex *misses, float level) {
    float size_pull = 0, phase_pull = 0, size_precision = 0, phase_precision = 0;
    for (int i = 0; i < ECG_STEERING; i++) {
        const ecg_line *line = &model->lines[i];
        if (line->trust == 0 || !ecg_is_due(model, i)) continue;
        float k = ecg_harmonics[i];
        float precision = 2 * line->trust / (line->noise * level + ECG_LINE_DOUBT * line->variance);
        ecg_complex pull = ecg_times(misses[i], ecg_pair(line->phasor.re, -line->phasor.im));
        size_pull += pull.re * precision;
        phase_pull += pull.im * precision * k;
        size_precision += precision * line->power;
        phase_precision += precision * line->power * k * k;
    }
    return ecg_pair(ecg_loop_correct(&model->size, size_pull, size_precision),
                    ecg_loop_correct(&model->phase, phase_pull, phase_precision));
}

/* Revise a harmonic's noise, variance and trust, after a correction with this gain. */
static inline void ecg_line_learn(ecg_line *line, int index, ecg_complex miss, float gain, float level,
                                  float weight) {
    float missed = ecg_power(miss);
    float ratio = ecg_min(missed / (line->noise * level + line->variance), ECG_NOISE_CAP);
    if (ratio > 1 || line->noise > 1e-6f * ecg_first_noise(index))
        line->noise *= 1 + ECG_NOISE_RATE * weight * (ratio - 1);
    line->variance *= 1 - gain;
    line->lag.re = ECG_LINE_FADE * line->lag.re + weight * miss.re;
    line->lag.im = ECG_LINE_FADE * line->lag.im + weight * miss.im;
    line->chance = ECG_LINE_FADE * ECG_LINE_FADE * line->chance + weight * weight * missed;
    line->weights = ECG_LINE_FADE * line->weights + weight;
    float lag = ecg_power(line->lag);
    if (lag > ECG_LINE_SCORE * line->chance)
        line->variance = ecg_max(line->variance, ECG_LINE_GAIN * lag / (line->weights * line->weights));
    line->power = ecg_power(line->phasor);
    float doubt = ECG_SIGNIFICANT * line->variance;
    line->trust = line->power > doubt ? 1 - (doubt / line->power) * (doubt / line->power) : 0;
}

/* Learn from a frame's phasors less the predicted ones. */
static inline void ecg_model_correct(ecg_model *model, const ecg_complex *misses, float level, float weight) {
    float surprise = ecg_watch(model, misses, level, weight);
    if (weight < ECG_LEAST_WEIGHT) return;
    float cautious = ECG_OVERLAP * level * ecg_max(surprise / ECG_OUTLIER, 1);
    model->turn = (model->turn + 1) % ECG_TURNS;
    ecg_complex change = ecg_correct_loops(model, misses, cautious);
    float wander = ECG_LINE_NOISE * ECG_HOP_S * ecg_max(model->phase.agility, model->size.agility);
    float offset_hz = model->phase.rate / ECG_TAU;
    float least_power = 0.01f * model->power, trusted = 0, total = 0, squares = 0, even = 0;
    for (int i = 0; i < ECG_LINES; i++) {
        ecg_line *line = &model->lines[i];
        ecg_complex shared = ecg_pair(change.re, change.im * ecg_harmonics[i]);
        int is_due = ecg_is_due(model, i);
        if (is_due && ecg_blind_bands[i][0] < offset_hz && offset_hz < ecg_blind_bands[i][1]) {
            line->phasor = ecg_pair(0, 0);
            line->power = line->trust = 0;
        } else if (is_due) {
            line->variance += wander * (line->power + least_power);
            float gain = line->variance / (line->variance + line->noise * cautious);
            ecg_complex explained = ecg_times(line->phasor, shared);
            line->phasor.re += gain * (misses[i].re - explained.re);
            line->phasor.im += gain * (misses[i].im - explained.im);
            ecg_line_learn(line, i, misses[i], gain, level, weight);
        }
        line->phasor = ecg_times(line->phasor, ecg_pair(1 + shared.re, shared.im));
        trusted += line->trust * line->power;
        total += line->power;
        squares += line->power * line->power;
        if (ecg_harmonics[i] % 2 == 0) even += line->power;
    }
    model->power = trusted;
    model->spread = squares > 0 && even > ECG_EVEN_SHARE * total ? total * total / squares : 0;
}

/* Add each harmonic, times its gain, to `count` samples that start `first` samples into the frame. */
static inline void ecg_synthesize(const ecg_model *model, float rad_s, const float *gains, int first,
                                  int count, float *samples) {
    ecg_complex steps[ECG_LINES], starts[ECG_LINES];
    float step = rad_s / (float)ECG_FS_HZ;
    ecg_harmonics_of(ecg_unit(step), steps);
    ecg_harmonics_of(ecg_unit(step * ((float)first - (ECG_WIDTH - 1) / 2.0f)), starts);
    for (int i = 0; i < ECG_LINES; i++) {
        if (gains[i] == 0) continue;
        ecg_complex z = ecg_scaled(ecg_times(model->lines[i].phasor, starts[i]), gains[i]);
        for (int n = 0; n < count; n++) {
            samples[n] += z.re;
            z = ecg_times(z, steps[i]);
        }
    }
}

/* ---- The search for a tone: a running Fourier transform of the frames' phasors ---- */

/* Return the bin of the clearest tone, or -1 if none stands out. */
static inline int ecg_search(ecg_bin_sums *bins, const ecg_complex *phasors, float weight) {
    int best = -1;
    float most = 0;
    for (int i = 0; i < ECG_BINS; i++) {
        const ecg_bin *bin = &ecg_bins[i];
        ecg_complex weighted = ecg_scaled(phasors[bin->line], weight);
        ecg_complex turned = ecg_times(bins[i].sum, ecg_pair(bin->turn_re, bin->turn_im));
        bins[i].sum = ecg_pair(turned.re + weighted.re, turned.im + weighted.im);
        bins[i].weights = bins[i].weights * bin->fade + weight;
        bins[i].chance = bins[i].chance * bin->fade * bin->fade + ecg_power(weighted);
        float excess = ecg_power(bins[i].sum) - ECG_FOUND_SCORE * bins[i].chance;
        if (excess > most) {
            most = excess;
            best = i;
        }
    }
    return best;
}

/* ---- Heartbeats ---- */

static inline void ecg_peak_add(ecg_usual_peak *usual, float value, int ends_block) {
    usual->peak = ecg_max(usual->peak, value);
    if (!ends_block) return;
    float peak = usual->last_peak > 0 ? ecg_min(usual->peak, usual->last_peak) : usual->peak;
    usual->level = ecg_max(peak, ECG_BEAT_FADE * usual->level);
    usual->last_peak = usual->peak;
    usual->peak = 0;
}

static inline void ecg_gate_judge(ecg_gate *gate, float loudness, float background, const ecg_model *model) {
    float beats = gate->beats.level;
    if (model->spread > ECG_PULSE_LINES && model->power > ECG_PULSE_SHARE * beats) {
        if (gate->pulse_frames < ECG_BLOCK_FRAMES) gate->pulse_frames++;
        gate->allowed = 0;
    } else if (gate->pulse_frames) {
        gate->pulse_frames--;
    }
    if (gate->pulse_frames || !ecg_is_present(model)) {
        gate->wait = 0;
    } else if (gate->wait) {
        if (--gate->wait == 0) gate->allowed = ECG_MOST_GROWTH * ecg_min(gate->pending, model->power);
    } else if (loudness > ecg_min(ECG_BEAT_SHARE * beats, ECG_TONE_SHARE * model->power)
               && loudness > ECG_BEAT_RISE * gate->contrast.level * background) {
        gate->wait = ECG_PROBATION_FRAMES;
        gate->pending = model->power;
    }
}

static inline void ecg_gate_add(ecg_gate *gate, float loudness, float quiet, const ecg_model *model) {
    float *earlier = gate->earlier;
    float background = ecg_max(quiet, ecg_max(earlier[0], earlier[ECG_LONG_ECHO - ECG_SHORT_ECHO]));
    memmove(earlier, earlier + 1, (ECG_LONG_ECHO - 1) * sizeof *earlier);
    earlier[ECG_LONG_ECHO - 1] = loudness;
    gate->frames = (gate->frames + 1) % ECG_BLOCK_FRAMES;
    ecg_peak_add(&gate->beats, loudness - 4 * background, !gate->frames);
    ecg_peak_add(&gate->contrast, ecg_min(loudness / quiet, ECG_MOST_CONTRAST), !gate->frames);
    if (model->active && model->age > ECG_SETTLE_FRAMES) {
        ecg_gate_judge(gate, loudness, background, model);
    } else {
        gate->wait = 0;
        gate->allowed *= 1 - 1.0f / ECG_BLOCK_FRAMES;
    }
}

/* ---- Frames ---- */

static inline float ecg_dot(const float *a, const float *b) {
    float sum = 0;
    for (int n = 0; n < ECG_WIDTH; n++) sum += a[n] * b[n];
    return sum;
}

/* Return the mean square of what is neither baseline nor hum. This overwrites the frame. */
static inline float ecg_loudness(float *frame, float energy) {
    for (int i = 0; i < ECG_BASIS; i++) {
        float part = ecg_dot(ecg_basis[i], frame);
        for (int n = 0; n < ECG_WIDTH; n++) frame[n] -= part * ecg_basis[i][n];
    }
    return ecg_max(ecg_dot(frame, frame), ECG_LEAST_LOUDNESS * energy) / (ECG_WIDTH - ECG_BASIS);
}

/* Note a frame's loudness, and return that of the frames between the beats. */
static inline float ecg_quiet_level(ecg_canceller *c, float loudness) {
    int at = 0;
    if (c->recent_count < ECG_QUIET_FRAMES) at = c->recent_count++;
    else while (at < ECG_QUIET_FRAMES - 1 && c->ranked[at] < c->recent[c->recent_next]) at++;
    for (; at > 0 && c->ranked[at - 1] > loudness; at--) c->ranked[at] = c->ranked[at - 1];
    for (; at < c->recent_count - 1 && c->ranked[at + 1] < loudness; at++) c->ranked[at] = c->ranked[at + 1];
    c->ranked[at] = c->recent[c->recent_next] = loudness;
    c->recent_next = (c->recent_next + 1) % ECG_QUIET_FRAMES;
    return c->ranked[(int)((float)c->recent_count * ECG_QUIET_QUANTILE)];
}

/* Learn from a whole frame, and decide what share of the hum to subtract. */
static inline void ecg_learn(ecg_canceller *c, float energy) {
    ecg_model *model = &c->model;
    ecg_complex misses[ECG_LINES];
    if (model->power * ECG_WIDTH > ECG_MOST_EXCESS * energy) model->active = 0;
    if (model->active) {
        float gains[ECG_LINES];
        for (int i = 0; i < ECG_LINES; i++) gains[i] = -1;
        ecg_synthesize(model, ECG_NOMINAL_RAD_S + model->phase.rate, gains, 0, ECG_WIDTH, c->frame);
    }
    for (int i = 0; i < ECG_LINES; i++)
        misses[i] = ecg_pair(ecg_dot(ecg_meters[2 * i], c->frame), ecg_dot(ecg_meters[2 * i + 1], c->frame));
    float loudness = ecg_loudness(c->frame, energy), quiet = ecg_quiet_level(c, loudness);
    if (model->active) quiet += ECG_OWN_LOUDNESS * model->power * (model->size.p00 + model->phase.p00);
    float ratio = 2 / (1 + ecg_min(ecg_max(loudness / quiet, 1), ECG_LOUDEST)), weight = ratio * sqrtf(ratio);
    int found = !model->active || model->missed > model->power ? ecg_search(c->bins, misses, weight) : -1;
    float power = found < 0 ? 0 : ecg_power(ecg_scaled(c->bins[found].sum, 1 / c->bins[found].weights));
    if (found >= 0 && (!model->active || power > model->power)) {
        memset(c->bins, 0, sizeof c->bins);
        ecg_model_start(model, &ecg_bins[found], 100 * (power + quiet));
    } else if (model->active) {
        ecg_model_correct(model, misses, quiet / weight, weight);
    }
    ecg_gate_add(&c->gate, loudness, quiet, model);
    c->frames_missed = 0;
    c->share = model->active && ecg_is_present(model) ? sqrtf(ecg_min(c->gate.allowed / model->power, 1)) : 0;
}

/* Coast through a short gap. A flat frame is a lead that is off, which has no hum. */
static inline void ecg_skip(ecg_canceller *c, int is_flat) {
    static const ecg_complex none[ECG_LEADING] = {{0, 0}};
    if (is_flat) memset(c->bins, 0, sizeof c->bins);
    else ecg_search(c->bins, none, 0);
    if (c->frames_missed <= ECG_COAST_FRAMES) c->frames_missed++;
    if (is_flat || !c->model.active || c->frames_missed > ECG_COAST_FRAMES) c->share = 0;
}

/* Take in the latest frame, and predict the hum up to the next. */
static inline void ecg_take_frame(ecg_canceller *c) {
    ecg_model *model = &c->model;
    if (model->active) ecg_model_advance(model);
    float rad_s = ECG_NOMINAL_RAD_S + model->phase.rate;
    for (int n = 0, at = c->oldest; n < ECG_WIDTH; n++, at = at + 1 < ECG_WIDTH ? at + 1 : 0)
        c->frame[n] = c->past[at] - c->past[c->oldest];
    float energy = ecg_dot(c->frame, c->frame);
    if (c->unbroken < ECG_WIDTH || !isfinite(energy)) ecg_skip(c, 0);
    else if (energy <= 1e-20f) ecg_skip(c, 1);
    else ecg_learn(c, energy);
    memset(c->ahead, 0, sizeof c->ahead);
    if (c->share > 0) {
        float gains[ECG_LINES];
        for (int i = 0; i < ECG_LINES; i++) gains[i] = c->share * model->lines[i].trust;
        ecg_synthesize(model, rad_s, gains, ECG_WIDTH, ECG_HOP, c->ahead);
    }
}

/* A clipped sample holds no hum, so none may be subtracted from it. */
static inline int ecg_is_clipped(ecg_canceller *c, float x) {
    ecg_rails *rails = &c->rails;
    if (!c->started || x > rails->highest) {
        rails->highest = x;
        rails->high_is_rail = 0;
    }
    if (!c->started || x < rails->lowest) {
        rails->lowest = x;
        rails->low_is_rail = 0;
    }
    if (!c->unbroken || x != rails->last) rails->run = 0;
    if (rails->run < 3) rails->run++;
    rails->high_is_rail |= rails->run == 3 && x == rails->highest;
    rails->low_is_rail |= rails->run == 3 && x == rails->lowest;
    rails->last = x;
    c->started = 1;
    return (rails->high_is_rail && x == rails->highest) || (rails->low_is_rail && x == rails->lowest);
}

/* Return the sample less the hum that was predicted for it. */
static inline float ecg_cancel(ecg_canceller *c, float x) {
    float y = x;
    if (isfinite(x)) {
        if (!ecg_is_clipped(c, x)) y -= c->ahead[c->used];
        if (c->unbroken < ECG_WIDTH) c->unbroken++;
        c->past[c->oldest] = x;
    } else {
        c->unbroken = 0;
    }
    c->oldest = c->oldest + 1 < ECG_WIDTH ? c->oldest + 1 : 0;
    if (++c->used == ECG_HOP) {
        c->used = 0;
        ecg_take_frame(c);
    }
    return y;
}
