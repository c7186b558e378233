"""Teleseismic records that owe nothing to the product: rays summed in a half-space, and hudson96's traces."""

import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from obspy import Stream, Trace, UTCDateTime
from obspy.core import event as qml
from obspy.io.sac import SACTrace
from obspy.taup import TauPyModel

from support.commands import shared

VP, VS, DENSITY = 6.5, 3.7, 2.8
ORIGIN = UTCDateTime(2020, 3, 4, 5, 6, 7)
RADIUS_KM = 6371.0


class Quake(NamedTuple):
    """The moment rate is a trapezium that rises and falls in `rise_s`."""

    plane: tuple = (40, 55, 70)
    depth_km: float = 15.0
    moment_nm: float = 1e18
    duration_s: float = 4.0
    rise_s: float = 1.5
    delay_s: float = 0.0


class Wave(NamedTuple):
    station: str
    phase: str
    distance_deg: float
    azimuth: float
    samples: np.ndarray
    dt_s: float
    start_s: float


@cache
def _curve(phase):
    """The slowness in s/rad as a smooth function of distance, for a shallow source."""
    distances, model = np.arange(30, 91, 4), TauPyModel("ak135")
    return np.polynomial.Polynomial.fit(
        np.radians(distances),
        [model.get_travel_times(15, each, [phase[0]])[0].ray_param for each in distances],
        3,
    )


@cache
def travel_time(phase, depth_km, distance_deg):
    return _ak135().get_travel_times(depth_km, distance_deg, [phase[0]])[0].time


@cache
def _ak135():
    return TauPyModel("ak135")


def radiation(plane, azimuth, takeoff):
    """P, SV and SH (Aki and Richards, 2002, equations 4.89 to 4.91). The take-off angle is in radians."""
    (strike, dip, rake), sin, cos = np.radians(plane), np.sin, np.cos
    phi = np.radians(azimuth) - strike
    even = cos(rake) * sin(dip) * sin(2 * phi) - sin(rake) * sin(2 * dip) * sin(phi) ** 2
    odd = sin(rake) * cos(2 * dip) * sin(phi) - cos(rake) * cos(dip) * cos(phi)
    axial = sin(rake) * sin(2 * dip)
    p = even * sin(takeoff) ** 2 + odd * sin(2 * takeoff) + axial * cos(takeoff) ** 2
    sv = odd * cos(2 * takeoff) + 0.5 * (even - axial) * sin(2 * takeoff)
    steep = cos(rake) * cos(dip) * sin(phi) + sin(rake) * cos(2 * dip) * cos(phi)
    flat = cos(rake) * sin(dip) * cos(2 * phi) - 0.5 * sin(rake) * sin(2 * dip) * sin(2 * phi)
    return p, sv, steep * cos(takeoff) + flat * sin(takeoff)


def _rays(quake, phase, azimuth, p):
    """Amplitudes and delays of P, pP and sP, or of S and sS."""
    i, j = np.arcsin(p * VP if phase == "P" else 0), np.arcsin(p * VS)
    eta_p, eta_s = np.cos(i) / VP, np.cos(j) / VS
    if phase == "SH":
        return [
            (radiation(quake.plane, azimuth, j)[2], 0),
            (radiation(quake.plane, azimuth, np.pi - j)[2], 2 * eta_s),
        ]
    shear, mixed = VS**-2 - 2 * p**2, 4 * p**2 * eta_p * eta_s
    pp, sp = (mixed - shear**2) / (mixed + shear**2), 4 * VS / VP * p * eta_s * shear / (mixed + shear**2)
    return [
        (radiation(quake.plane, azimuth, i)[0], 0),
        (radiation(quake.plane, azimuth, np.pi - i)[0] * pp, 2 * eta_p),
        (-radiation(quake.plane, azimuth, np.pi - j)[1] * sp * (VP / VS) ** 3 * eta_p / eta_s, eta_p + eta_s),
    ]


def _path(phase, distance_deg):
    """The slowness in s/km, and metres for 1 N m/s, at a receiver on (6.0, 3.4, 2.7)."""
    distance, curve = np.radians(distance_deg), _curve(phase)
    p, (v, v0) = curve(distance) / RADIUS_KM, (VP, 6.0) if phase == "P" else (VS, 3.4)
    leaving, arriving = np.arcsin(p * v), np.arcsin(p * v0)
    opening = abs(curve.deriv()(distance)) * v / RADIUS_KM / np.cos(leaving)
    spreading = np.sqrt(
        DENSITY * v * np.sin(leaving) * opening / (2.7 * v0 * np.sin(distance) * np.cos(arriving))
    )
    surface = 2
    if phase == "P":
        j = np.arcsin(p * 3.4)
        coupling = (3.4 / v0) ** 2 * np.sin(2 * arriving) * np.sin(2 * j)
        surface = 2 * np.cos(arriving) * np.cos(2 * j) / (np.cos(2 * j) ** 2 + coupling)
    return p, spreading * surface / (4 * np.pi * DENSITY * v**3 * RADIUS_KM * 1e15)


def ray_sum(
    quakes, station, phase, distance_deg, azimuth, dt_s=0.2, span_s=(-60, 120), late_s=0.0, tstar_s=None
):
    """Displacement in metres, `late_s` after the onset that the record claims."""
    (p, gain), size = _path(phase, distance_deg), 4096
    omega = 2 * np.pi * np.fft.rfftfreq(size, dt_s) + 1e-9
    tstar = tstar_s or (1 if phase == "P" else 4)
    spectrum = np.zeros(len(omega), complex)
    for quake in quakes:
        widths = quake.rise_s, quake.duration_s - quake.rise_s
        pulse = np.prod([(1 - np.exp(-1j * omega * width)) / (1j * omega * width) for width in widths], 0)
        sooner = (quake.depth_km - quakes[0].depth_km) * np.sqrt((VP if phase == "P" else VS) ** -2 - p**2)
        for amplitude, lag in _rays(quake, phase, azimuth, p):
            delay = lag * quake.depth_km + quake.delay_s - sooner + late_s - span_s[0]
            spectrum += quake.moment_nm * amplitude * pulse * np.exp(-1j * omega * delay)
    spectrum *= np.exp(-omega * tstar / 2 + 1j * omega * tstar / np.pi * np.log(omega / (2 * np.pi)))
    samples = gain / dt_s * np.fft.irfft(spectrum)[: round((span_s[1] - span_s[0]) / dt_s)]
    return Wave(station, phase, distance_deg, azimuth, samples, dt_s, span_s[0])


def ring(quakes, stations, rng, *, late_s=0.0, **sampling):
    """P and SH at stations all round. Their onsets are wrong by up to `late_s`."""
    azimuths = (np.arange(stations) + rng.uniform(-0.6, 0.6, stations)) * 360 / stations % 360
    places = enumerate(zip(rng.uniform(32, 88, stations).round(), azimuths, strict=True))
    return [
        ray_sum(quakes, f"S{number:02d}", phase, *place, late_s=rng.uniform(-late_s, late_s), **sampling)
        for number, place in places
        for phase in ("P", "SH")
    ]


def noisy(waves, rng, level=0.05):
    """With noise of 2 to 50 s, whose deviation is `level` times the median peak of each phase."""
    peaks = {
        p: np.median([abs(each.samples).max() for each in waves if each.phase == p])
        for p in {w.phase for w in waves}
    }
    found = []
    for wave in waves:
        frequencies = np.fft.rfftfreq(2 * len(wave.samples), wave.dt_s)
        band = ((frequencies > 0.02) & (frequencies < 0.5)) / np.sqrt(frequencies + 0.05)
        noise = np.fft.irfft(band * np.exp(2j * np.pi * rng.random(len(band))))[: len(wave.samples)]
        found.append(wave._replace(samples=wave.samples + level * peaks[wave.phase] * noise / noise.std()))
    return found


def random_quake(rng):
    plane = rng.uniform(0, 360), np.degrees(np.arccos(rng.uniform(0, 0.97))), rng.uniform(-180, 180)
    duration = rng.uniform(2, 9)
    return Quake(
        plane,
        rng.uniform(5, 45),
        2e16 * duration**3 * rng.uniform(0.5, 3),
        duration,
        duration * rng.uniform(0.2, 0.5),
    )


def hudson96(case, mechanism):
    """The true source, the model's file, the waves and their slownesses."""
    folder = shared("reference", "source", "forward")
    inputs = json.loads((folder / "inputs.json").read_text())
    table = np.genfromtxt(folder / f"{case}.csv", delimiter=",", names=True)
    traces = [each for each in inputs["cases"][case]["traces"] if each["mechanism"] == mechanism]
    waves = [
        Wave(
            f"A{each['azimuth_deg']}",
            each["phase"],
            each["distance_deg"],
            each["azimuth_deg"],
            table[each["column"]],
            0.2,
            -20.0,
        )
        for each in traces
    ]
    quake = Quake(
        tuple(inputs["mechanisms"][mechanism].values()), inputs["cases"][case]["depth_km"], 1e18, 2, 1
    )
    return quake, folder / "models" / f"{case}.mod", waves, [each["slowness_s_km"] for each in traces]


def place_of(wave, epicentre):
    """The station's latitude and longitude and the back azimuth, with distances in geocentric latitude."""
    squash, (distance, azimuth) = 0.993277, np.radians([wave.distance_deg, wave.azimuth])
    first = np.arctan(squash * np.tan(np.radians(epicentre[0])))
    second = np.arcsin(np.sin(first) * np.cos(distance) + np.cos(first) * np.sin(distance) * np.cos(azimuth))
    turn = np.arctan2(
        np.sin(azimuth) * np.sin(distance) * np.cos(first), np.cos(distance) - np.sin(first) * np.sin(second)
    )
    back = np.arctan2(
        -np.sin(turn) * np.cos(first),
        np.cos(second) * np.sin(first) - np.sin(second) * np.cos(first) * np.cos(turn),
    )
    latitude = np.degrees(np.arctan(np.tan(second) / squash))
    return latitude, (epicentre[1] + np.degrees(turn) + 180) % 360 - 180, np.degrees(back) % 360


def write_sac(folder, waves, depth_km=15.0, *, epicentre=(10.0, 20.0), origin=ORIGIN, picks=False, **header):
    """Returns the files. `header` changes words, and None unsets one."""
    Path(folder).mkdir(exist_ok=True)
    paths = []
    for wave in waves:
        onset, channel = (
            travel_time(wave.phase, depth_km, wave.distance_deg),
            "BHZ" if wave.phase == "P" else "BHT",
        )
        sac = SACTrace(data=wave.samples.astype("f4"), delta=wave.dt_s, iztype="io")
        sac.reftime = origin
        words = dict(
            zip(("stla", "stlo", "evla", "evlo"), (*place_of(wave, epicentre)[:2], *epicentre), strict=True)
        )
        words |= {"b": onset + wave.start_s, "o": 0.0, "evdp": depth_km, "a": onset if picks else None}
        for name, value in (
            words | {"knetwk": "XX", "kstnm": wave.station, "kcmpnm": channel} | header
        ).items():
            setattr(sac, name, value)
        paths.append(Path(folder) / f"XX.{wave.station}.{channel}.sac")
        sac.write(str(paths[-1]))
    return paths


def as_trace(wave, channel, samples, depth_km=15.0, origin=ORIGIN):
    start = origin + travel_time(wave.phase, depth_km, wave.distance_deg) + wave.start_s
    names = {"network": "XX", "station": wave.station, "channel": channel}
    return Trace(samples, {**names, "delta": wave.dt_s, "starttime": start})


def write_quakeml(path, origins, picks=()):
    """`origins` are names with times, latitudes, longitudes and depths. `picks` go to the first."""
    events = [
        qml.Event(
            resource_id=f"smi:local/{name}",
            origins=[
                qml.Origin(
                    resource_id=f"smi:local/{name}/origin",
                    time=time,
                    latitude=north,
                    longitude=east,
                    depth=1000 * depth,
                )
            ],
        )
        for name, time, north, east, depth in origins
    ]
    events[0].picks = [
        qml.Pick(time=time, phase_hint=phase, waveform_id=qml.WaveformStreamID("XX", station))
        for station, phase, time in picks
    ]
    qml.Catalog(events, resource_id="smi:local/synthetic").write(str(path), "QUAKEML")


def write_example(folder):
    """The inputs of `seisbatch init source`."""
    rng = np.random.default_rng(8)
    waves = noisy(ring([Quake()], 10, rng, late_s=1.5, dt_s=0.5, span_s=(-40, 80)), rng)
    waves[6] = waves[6]._replace(samples=-waves[6].samples)
    channels = {"P": "BHZ", "SH": "BHT"}
    traces = [
        as_trace(wave, channels[wave.phase], np.rint(1e9 * wave.samples).astype("i4"), 10) for wave in waves
    ]
    Stream(traces).write(str(folder / "teleseism.mseed"), "MSEED", reclen=512)
    write_quakeml(folder / "teleseism.xml", [("synthetic", ORIGIN, 10, 20, 10)])
    rows = ("XX,{},{:.4f},{:.4f}\n".format(wave.station, *place_of(wave, (10, 20))) for wave in waves[::2])
    (folder / "distant.csv").write_text("network,station,latitude,longitude\n" + "".join(rows))
