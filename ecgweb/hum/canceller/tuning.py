"""The canceller's constants. The C header is given each of them as ECG_<NAME>.

None has a unit of voltage, so the canceller works alike in any unit. Those with no other reason
given were chosen on the cases of benchmarks/canceller.py.
"""

from typing import Final

# Frames.
# The first three harmonics hold most of a hum. They alone can show that it has come or changed.
LEADING_HARMONICS: Final = 3
# The quiet level is this quantile of the latest frames' loudness. A mouse's QRS spoils half of all
# frames, and so many frames last about half a second.
QUIET_FRAMES: Final = 48
QUIET_QUANTILE: Final = 0.25
# No frame is taken for more than this many times as loud, so that its weight is never zero.
LOUDEST: Final = 1e6
# The share of the model's uncertain power that can show as loudness, through the harmonics that a
# frame does not fit. Without it, a model that has coasted astray would ignore every frame.
OWN_LOUDNESS: Final = 0.3
# The least loudness, as a share of a frame's energy. It keeps a noiseless signal within what
# single precision can compute.
LEAST_LOUDNESS: Final = 1e-8
# Across a gap the hum is predicted for this long.
COAST_S: Final = 0.25

# Search.
# A tone is found when its sum has this many times the power that chance gives. Frames overlap, so
# noise scores about 2.
FOUND_SCORE: Final = 25.0

# Tracking.
# Each sample is in three frames, which therefore tell less than independent ones would.
OVERLAP: Final = 2.5
# A frame with less weight than this, as in a QRS, would teach next to nothing.
LEAST_WEIGHT: Final = 0.01
# The higher harmonics take turns, one frame in so many. With the overlap, little is lost.
TURNS: Final = 3
# The process noise of the phase, in rad²/s⁵, and of the logarithm of the size, in 1/s⁵. They suit
# a drift of 0.2 Hz and a swing of 30% over some seconds.
PHASE_NOISE: Final = 0.15
SIZE_NOISE: Final = 0.04
# A faint hum cannot be followed so briskly. Below this precision per frame, in 1/rad², the process
# noise is lowered in proportion.
CLEAR_PRECISION: Final = 20.0
# Trends in the frequency and the size are expected to last this long.
TREND_S: Final = 3.0
# The fastest growth or decay that is followed, in 1/s. Anything faster is a step.
FASTEST_GROWTH: Final = 5.0
# A loop's recent corrections are summed with this fade per frame. While the sum has more than
# LAG_SCORE times the power of chance, the loop lags, and its process noise rises at ADAPT_RATE.
LAG_FADE: Final = 0.93
LAG_SCORE: Final = 3.0
ADAPT_RATE: Final = 0.02
MOST_AGILITY: Final = 1e4
# How far a harmonic wanders apart from the others, as a share of its power per second.
LINE_NOISE: Final = 3e-6
# As for a loop: a harmonic whose misses add up is wrong by about their mean.
LINE_FADE: Final = 0.97
LINE_SCORE: Final = 7.0
LINE_GAIN: Final = 0.3
# A harmonic's own error lasts for many frames, so it counts several times against the loops.
LINE_DOUBT: Final = 4.0
# How fast a harmonic's noise is learnt, and the most that one frame can count for.
NOISE_RATE: Final = 0.02
NOISE_CAP: Final = 6.0
# Surprise is a frame's squared miss over the expected one. Above OUTLIER the frame counts for
# less. More than STEP_FRAMES quiet frames above STEP_SURPRISE, longer than a QRS, are a step.
OUTLIER: Final = 2.0
STEP_SURPRISE: Final = 10.0
STEP_FRAMES: Final = 6.0
# A step of over this share of the power may be to another tone, which must prove itself hum.
NEW_TONE_SHARE: Final = 0.25
# A harmonic is subtracted once its power is this many times its variance.
SIGNIFICANT: Final = 3.0
# One frame can show that the hum has stopped only if the hum has this many times its noise power.
PRESENCE_MARGIN: Final = 100.0
# Where no frame can show it, the doubt fades by this share per frame.
PRESENCE_RETURN: Final = 0.01
# The lock is given up beyond this share of the mains, or after so long with no significant line.
LOST_FRACTION: Final = 0.065
PATIENCE_S: Final = 3.0
# It is also given up if the lines' squared amplitudes are this many times a frame's mean square,
# which bounds what can be added to a signal. A pure hum gives 2 at most.
MOST_EXCESS: Final = 20.0

# Heartbeats.
# A block this long holds a beat at 40 beats/min. With no beats, their remembered size falls by
# BEAT_FADE in each block.
BEAT_BLOCK_S: Final = 1.5
BEAT_FADE: Final = 0.85
# A burst of loudness is large enough for a beat at this share of earlier beats, or of the tone.
BEAT_SHARE: Final = 0.15
TONE_SHARE: Final = 0.02
# It must also rise above the frames two and three mains cycles earlier, which a tachycardia at a
# half or a third of the mains does not: by this share of earlier beats' contrast, which
# counts up to MOST_CONTRAST.
BEAT_RISE: Final = 0.3
MOST_CONTRAST: Final = 32.0
# A new or stepped tone makes a burst of its own, which is over after this long.
SETTLE_S: Final = 0.1
# The tone must outlast the beat by this long, or the beat may be the first after a tachycardia.
PROBATION_S: Final = 0.2
# Until the next beat, the power subtracted may grow by this factor.
MOST_GROWTH: Final = 3.0
# A tone spread evenly over many harmonics is a train of pulses, and is left, unless its power is
# under this share of the beats' loudness.
PULSE_SHARE: Final = 0.1
# Pulses have about half of their power in the even harmonics, and at least this share.
EVEN_SHARE: Final = 0.2
