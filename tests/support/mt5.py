"""MT5's inputs, written from the manual's columns with none of the product's code."""

import numpy as np
from scipy.interpolate import CubicSpline

from support.teleseisms import place_of, travel_time

EPICENTRE, ORIGIN_S = (10.0, 20.0), 23 * 3600 + 52 * 60 + 7.5  # Records then straddle midnight.

# Zeros at the origin, poles and constant. The first is the WWSSN's 15-100 at 1500, with a gain of 1 at 15 s.
PAPER = 3, (-0.3868 + 0.13219j, -0.3868 - 0.13219j, -0.07807, -0.0531), 0.79349
LONG_PERIOD = 3, (-0.257 + 0.3376j, -0.257 - 0.3376j, -0.06283, -0.06283), 0.5985275
SHORT_PERIOD = 3, (-5.01 + 6.46j, -5.01 - 6.46j, -8.3, -8.69 + 7.2j, -8.69 - 7.2j), 397.5
SLOWER = 3, (-0.2 + 0.25j, -0.2 - 0.25j, -0.05, -0.07), 0.45


def event_line(depth_km):
    return f"8003042352075 1000  2000{depth_km:3.0f}60  0"


def recorded(wave, instrument):
    """In microns."""
    zeros, poles, constant = instrument
    s = 2j * np.pi * np.fft.rfftfreq(8 * len(wave.samples), wave.dt_s)
    response = constant * s**zeros / np.prod(s[:, None] - poles, axis=1)
    return (
        1e6 * np.fft.irfft(response * np.fft.rfft(wave.samples, 8 * len(wave.samples)))[: len(wave.samples)]
    )


def components(wave):
    """Each direction with its share of the wave, and of a radial motion that must not show in SH."""
    turn = np.radians(place_of(wave, EPICENTRE)[2])
    if wave.phase == "P":
        return [("z", 1, 0)]
    return [("n", np.sin(turn), -np.cos(turn)), ("e", -np.cos(turn), -np.sin(turn))]


def _ground(wave, share, radial):
    return wave._replace(samples=share * wave.samples + 0.7 * radial * np.roll(wave.samples, 20))


def start_of(wave, depth_km):
    return ORIGIN_S + travel_time(wave.phase, depth_km, wave.distance_deg) + wave.start_s


def on_tablet(seconds, millimetres, *, mm_a_minute=15, pitch_mm=10.028, pen_mm=0, turn=0.1):
    """Rows of DIGIT.TMP for a drum 900 mm round, whose paper lies askew on a tablet of 40 units a mm."""
    helix = np.exp(-1j * np.arctan(pitch_mm / 900))
    swing = 1j * millimetres
    if pen_mm:
        swing = pen_mm * ((1 - np.cos(millimetres / pen_mm)) * helix + 1j * np.sin(millimetres / pen_mm))
    marks = mm_a_minute * np.array([2, 3, 12])
    guides = [*(helix * np.array([-100, 300])), -1j * pitch_mm, *(helix * marks), 0]
    places = (
        40 * np.exp(1j * turn) * np.array([*guides, *(helix * seconds * mm_a_minute / 60 + swing)])
        + 9e3
        + 7e3j
    )
    numbers = [*range(1, 8), *range(1, len(seconds) + 1)]
    return [f"{at.real:8.0f}{at.imag:8.0f}{number:5d}" for at, number in zip(places, numbers, strict=True)]


def write_digitised(path, waves, depth_km, rng):
    """Uneven points on drifting baselines, with wrong clocks. East is wired backwards."""
    lines = []
    for wave in waves:
        for direction, *shares in components(wave):
            magnification = -1500 if direction == "e" else 1500
            elapsed = wave.dt_s * np.arange(len(wave.samples))
            curve = CubicSpline(elapsed, 1e-3 * magnification * recorded(_ground(wave, *shares), PAPER))
            seconds = np.arange(20, elapsed[-1] - 1, 1.0)
            seconds += rng.uniform(-0.3, 0.3, len(seconds))
            minutes, late = divmod(start_of(wave, depth_km) % 86400, 60)
            clock = f"{minutes // 60:2.0f}{minutes % 60:2.0f}  0.00"
            lines += [f"{wave.station:<4}lp{direction}11{clock}{magnification:10.1f}{-1500:10.1f}"]
            lines += [*on_tablet(seconds + late + 1.5, curve(seconds) + 2 + 0.01 * seconds), ""]
    path.write_text("\n".join(lines))


def write_stations(path, waves):
    places = {wave.station: place_of(wave, EPICENTRE) for wave in waves}
    path.write_text("".join(f"{code:<4}{at[0]:7.3f}{at[1]:8.3f}\n" for code, at in sorted(places.items())))


def digital_lines(code, component, clock_s, dt_s, place, samples, instrument, gain=1.0):
    (zeros, poles, constant), (minutes, second) = instrument, divmod(clock_s % 86400, 60)
    clock, kind = (
        f"{minutes // 60:2.0f}{minutes % 60:2.0f}{second:5.2f}",
        {"l": 4, "s": 5, "b": 7}[component[0]],
    )
    roots = [0, 0] * zeros + [part for pole in np.array(poles, complex) for part in (pole.real, pole.imag)]
    return [
        f"{code:<4}{kind}{component}{gain:10.3e}{'':12}{clock}{dt_s:5.2f}{place[0]:7.2f}{place[1]:7.2f}",
        f"{len(samples):5d}{zeros:5d}{len(poles):5d} {constant}",
        " ".join(map(str, roots)),
        *(f"{gain * sample:.5e}" for sample in samples),
    ]


def write_digital(path, waves, depth_km):
    """North is calibrated for velocity. East has another instrument, scale, start and polarity."""
    lines = []
    for wave in waves:
        for direction, *shares in components(wave):
            instrument = (*SLOWER[:2], -SLOWER[2]) if direction == "e" else LONG_PERIOD
            first, gain, stated, middle = (
                (7, 80.0, instrument, "p") if direction == "e" else (0, 1, instrument, "p")
            )
            if direction == "n":
                stated, middle = (2, *instrument[1:]), "v"
            samples, clock = recorded(_ground(wave, *shares), instrument)[first::5], start_of(wave, depth_km)
            header = wave.station, f"l{middle}{direction}", clock + first * wave.dt_s, 5 * wave.dt_s
            lines += digital_lines(*header, place_of(wave, EPICENTRE), samples, stated, gain)
    path.write_text("\n".join([event_line(depth_km), *lines]))


def write_inv(path, waves, depth_km):
    """At 0.5 s, where MT5's t* and the waves' agree, with the onset at sample 21."""
    lines = [event_line(depth_km)]
    for wave in waves:
        times = wave.start_s + wave.dt_s * np.arange(len(wave.samples))
        samples = 1500 * CubicSpline(times, recorded(wave, PAPER))(np.arange(-10, 70, 0.5))
        place = f"{wave.distance_deg:8.2f}{wave.azimuth:8.2f}"
        lines += [f"{wave.station:<4}{1 + (wave.phase == 'SH')} 1{place}    1500  600.00  1.0   21  160"]
        lines += [f"{sample:.5e}" for sample in samples]
    path.write_text("\n".join(lines))
