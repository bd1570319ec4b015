"""A measured record against a case: its spectra, its peaks by name, and what has grown since a healthy record."""

import json
import math
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ..model.errors import InputError, Problem
from ..model.reader import CaseSource, load_case
from ..model.record import Record, read_record
from ..model.results import load_result
from ..postproc import diagnosis, spectra
from ..postproc.diagnosis import Peak
from ..postproc.lines import Line, Train
from ..postproc.plots import COLOURS, stacked_axes
from . import cache, output
from .flow import Flow, Refusal
from .run import prepared
from .train import plain_train, train_of

_ORDERS, _HARMONICS, _SIDEBANDS, _MOST_PEAKS = 6, 6, 4, 60
_BINS_A_TURN = 40

Source = str | os.PathLike[str]


@dataclass(frozen=True)
class Growth:
    """A line beside the baseline's. One that the baseline's noise hid counts as being as high as that noise."""

    label: str
    frequency: float
    baseline: float
    amplitude: float
    ratio: float


@dataclass(frozen=True, kw_only=True)
class SpectrumResult:
    """What spectrum.json holds. Amplitudes are peak values in the record's own unit, and frequencies are in Hz."""

    format: int = 1
    channel: str
    rate: float
    samples: int
    resolution: float
    rms: float
    crest_factor: float
    kurtosis: float
    speed_rpm: float | None
    """Of the first driving gear or shaft, as the record shows it."""
    peaks: tuple[Peak, ...]
    envelope_band: tuple[float, float]
    envelope_peaks: tuple[Peak, ...]
    modulation: dict[str, float]
    """By gear, the depth to which it modulates its mesh."""
    grown: tuple[Growth, ...]
    findings: tuple[str, ...]
    warnings: tuple[str, ...]
    folder: str = ""


@dataclass
class _Machine:
    train: Train = field(default_factory=lambda: Train({}, ()))
    nominal: float = 0.0
    reach: float = 4.0
    modes: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @property
    def lines(self) -> list[Line]:
        return list(self.train.lines(_ORDERS, _HARMONICS, _SIDEBANDS))


@dataclass(frozen=True)
class _Seen:
    """A record's spectrum, with the speed and the amplitude of each line that stands out in it."""

    spectrum: spectra.Spectrum
    speed: float | None
    amplitudes: dict[Line, float]

    @classmethod
    def of(cls, record: Record, machine: _Machine) -> "_Seen":
        slowest = machine.nominal * min(machine.train.shafts.values(), default=0)
        resolution = slowest / _BINS_A_TURN or max(4 / len(record.samples), 2**-16) * record.rate
        spectrum, lines = spectra.Spectrum.of(record.samples, record.rate, resolution), machine.lines
        peaks, amplitudes = spectrum.peaks(5 * _MOST_PEAKS), {}
        speed = (
            diagnosis.true_speed(peaks[:_MOST_PEAKS], lines, machine.nominal, machine.reach, spectrum.step)
            if lines
            else None
        )
        for frequency, amplitude in reversed(peaks) if speed else ():
            near = (
                own
                for own in lines
                if abs(own.order * (speed or 0) - frequency) <= diagnosis.tolerance(frequency, spectrum.step)
            )
            amplitudes |= {line: amplitude} if (line := next(near, None)) else {}
        return cls(spectrum, speed, amplitudes)


def spectrum(
    record: Source,
    *,
    case: CaseSource | None = None,
    baseline: Source | None = None,
    rate: float | None = None,
    channel: str | int | None = None,
    speed_rpm: float | None = None,
    band: tuple[float, float] | None = None,
    results: Source | None = None,
    out: Source | None = None,
) -> SpectrumResult:
    """Analyses a WAV or text record, writes spectrum.json, CSV files and a plot to `out`, and returns the findings.

    `case` names the peaks. `results` is the folder where `verify` left its modes; NAME-results by default.
    `speed_rpm` is about the speed during the record, and `band` the envelope's, in Hz.
    """
    machine, own = _machine(case, speed_rpm, results), read_record(record, rate, channel)
    seen, nyquist = _Seen.of(own, machine), own.rate / 2
    speed, step, lines = seen.speed or machine.nominal, seen.spectrum.step, machine.lines
    low, high = band or _band(machine.train, seen, nyquist)
    if not 0 <= low < high - 4 * step or high > nyquist:
        raise InputError(
            "--band", [Problem("", f"it must rise, by {4 * step:.3g} Hz or more, and end by {nyquist:.6g} Hz.")]
        )
    outline = spectra.Spectrum.of(*spectra.envelope(own.samples - own.samples.mean(), own.rate, low, high), step)
    plain = [line for line in lines if line.kind != "sideband"]
    depths, warnings = diagnosis.modulation(machine.train, seen.amplitudes), [*own.warnings, *machine.warnings]
    warnings += _doubts(machine, seen, nyquist)
    findings, grown, healthy = list(diagnosis.modulated(depths)), [], None
    if baseline is not None:
        before = read_record(baseline, rate, channel)
        healthy = _Seen.of(before, machine)
        grown, faults = _growth(machine, seen, healthy, before.rate / 2)
        findings += faults if grown else ["No line has grown since the baseline."]
        warnings += [f"Baseline: {warning}" for warning in before.warnings]
        if seen.speed and healthy.speed and abs(seen.speed / healthy.speed - 1) > 0.05:
            warnings.append(f"The baseline ran at {60 * healthy.speed:.5g} rpm. Amplitudes change with speed alone.")
    folder = Path(out or f"{Path(own.source).stem}-spectrum")
    rms, crest_factor, kurtosis = spectra.statistics(own.samples)
    result = SpectrumResult(
        channel=own.channel,
        rate=own.rate,
        samples=len(own.samples),
        resolution=step,
        speed_rpm=seen.speed and 60 * seen.speed,
        peaks=tuple(
            diagnosis.labelled(p, lines, speed, step, own.rate, machine.modes)
            for p in sorted(seen.spectrum.peaks(_MOST_PEAKS))
        ),
        envelope_band=(low, high),
        envelope_peaks=tuple(diagnosis.labelled(p, plain, speed, step, 1e30, {}) for p in sorted(outline.peaks(12))),
        modulation=depths,
        grown=tuple(grown),
        findings=tuple(findings),
        warnings=tuple(warnings),
        folder=str(folder),
        rms=rms,
        crest_factor=crest_factor,
        kurtosis=kurtosis,
    )
    with output.staged(folder) as staging:
        stored = {key: value for key, value in asdict(result).items() if key != "folder"}
        (staging / "spectrum.json").write_text(json.dumps(stored, indent=1, allow_nan=False) + "\n", encoding="utf-8")
        for name, each in (("spectrum", seen.spectrum), ("envelope", outline)):
            rows = (f"{f:.7g},{a:.5g}\n" for f, a in zip(each.frequencies, each.amplitudes, strict=True))
            (staging / f"{name}.csv").write_text("frequency_Hz,amplitude\n" + "".join(rows), encoding="utf-8")
        _draw(staging / "spectrum.png", result, seen.spectrum, outline, healthy and healthy.spectrum, machine.modes)
    return result


def _machine(source: CaseSource | None, speed_rpm: float | None, results: Source | None) -> _Machine:
    if speed_rpm is not None and not 0 < speed_rpm < 1e7:
        raise InputError("--speed", [Problem("", "it must be greater than zero, and finite.")])
    if source is None:
        return _Machine(plain_train(()), speed_rpm / 60, 1.1) if speed_rpm else _Machine()
    case = load_case(source)
    flow = prepared(case, None, with_cad=False)[0]
    train, speed = _train(flow)
    if not (nominal := (speed_rpm or 0) / 60 or (speed or 0) / math.tau):
        raise InputError(case.source, [Problem("parts", "no gear set or shaft has a speed. Give one, or use --speed.")])
    machine, folder = (
        _Machine(train, nominal, 1.1 if speed_rpm else 4.0),
        Path(results or f"{Path(case.source).stem}-results"),
    )
    known = load_result(folder).parts if results or (folder / output.RESULTS).exists() else {}
    for name, part in flow.parts.items():
        machine.modes |= {
            f"{name} mode {n}": f / math.tau for n, f in enumerate(getattr(part, "frequencies", ()), start=1)
        }
        if getattr(part, "checks_modes", False):
            is_current = name in known and known[name].input_hash == cache.inputs_of(case, part)
            found = (
                {key: q.fe for key, q in known[name].quantities.items() if key.startswith("frequency_") and q.fe}
                if is_current
                else {}
            )
            machine.modes |= {f"{name} mode {key.removeprefix('frequency_')}": value for key, value in found.items()}
            machine.warnings += [f"{folder} holds no modes of {name} as it is now. Run verify to have them named."] * (
                not found
            )
    return machine


def _train(flow: Flow) -> tuple[Train, float | None]:
    """Of the case's gear sets that a drive feeds, or else of all; with no gears, of its first turning shaft."""
    gears = [name for name, part in flow.parts.items() if part.kind in ("spur_pair", "worm_set")]
    drivers = {getattr(part, "driven_by", None) for part in flow.parts.values()}
    gears = [name for name in gears if flow.parts[name].driven_by or name in drivers] or gears
    try:
        train, speed = train_of(flow, "parts", sorted(gears, key=lambda name: flow.parts[name].driven_by in gears))
    except Refusal as refusal:
        raise InputError(flow.case.source, [Problem("parts", own.cause) for own in refusal.problems]) from None
    shafts = dict(train.shafts)
    for name, part in flow.parts.items():
        if part.kind in ("drive", "shaft") and part.speed and (speed or not gears):
            speed = speed or part.speed
            shafts |= (
                {name: part.speed / speed}
                if all(abs(part.speed / speed / own - 1) > 1e-3 for own in shafts.values())
                else {}
            )
    return Train(shafts or {"shaft": 1.0}, train.meshes), speed


def _band(train: Train, seen: _Seen, nyquist: float) -> tuple[float, float]:
    """Round the strongest mesh harmonic, wide enough for its sidebands; with none, the upper part of the spectrum."""
    carriers = [line for line in seen.amplitudes if line.kind == "mesh harmonic"]
    if not carriers or not seen.speed:
        return nyquist / 4, 0.9 * nyquist
    line = max(carriers, key=seen.amplitudes.__getitem__)
    mesh = next(mesh for mesh in train.meshes if mesh.name == line.source)
    half = min((_SIDEBANDS + 0.5) * max(train.shafts[name] for name in mesh.shafts), 0.49 * mesh.order) * seen.speed
    half = max(half, 5 * seen.spectrum.step)
    return max(line.order * seen.speed - half, 0), min(line.order * seen.speed + half, nyquist)


def _doubts(machine: _Machine, seen: _Seen, nyquist: float) -> list[str]:
    speed, found = seen.speed or machine.nominal, []
    above = [
        f"{line.label} ({line.order * speed:.5g} Hz)"
        for line in machine.lines
        if not line.step and line.multiple <= 3 and line.order * speed >= nyquist
    ]
    if hidden := [name for name, frequency in machine.modes.items() if frequency >= nyquist]:
        above.append(f"{len(hidden)} of the {len(machine.modes)} modes")
    if above:
        found.append(
            f"Above the Nyquist frequency of {nyquist:.6g} Hz, and so unseen or folded back: {', '.join(above)}."
        )
    if machine.nominal and not seen.speed:
        found.append(f"No peak shows the speed, so the nominal {60 * speed:.5g} rpm is taken.")
    elif seen.speed and abs(seen.speed / machine.nominal - 1) > 0.12:
        found.append(
            f"The peaks fit {60 * speed:.5g} rpm, far from the case's {60 * machine.nominal:.5g}. "
            "If that is wrong, give --speed."
        )
    if machine.train.meshes and speed * min(machine.train.shafts.values()) < 5 * seen.spectrum.step:
        found.append("The record is too short to part the slowest gear's sidebands from their mesh line.")
    return found


def _growth(machine: _Machine, seen: _Seen, healthy: _Seen, nyquist: float) -> tuple[list[Growth], list[str]]:
    """Lines are followed by their order, since two runs never share a speed; other peaks by their frequency."""
    grown, ratios, rises = [], {}, {}
    lines = {amplitude: line for line, amplitude in seen.amplitudes.items()}
    for frequency, amplitude in sorted(seen.spectrum.peaks(_MOST_PEAKS)):
        line = lines.get(amplitude)
        there = line.order * healthy.speed if line and healthy.speed else frequency
        before = max(healthy.spectrum.tone(there)[1], healthy.spectrum.least_seen(there))
        if there < nyquist and amplitude >= diagnosis.GROWN * before:
            grown.append(
                Growth(line.label if line else "unexplained", frequency, before, amplitude, amplitude / before)
            )
            # Sidebands rise with their harmonic, which is no more modulation than before.
            own = [
                o
                for o in seen.amplitudes
                if line
                and line.step
                and (o.kind, o.source, o.multiple) == ("mesh harmonic", line.source, line.multiple)
            ]
            carried = max(seen.amplitudes[own[0]] / healthy.amplitudes.get(own[0], math.inf), 1) if own else 1
            if line and amplitude >= diagnosis.GROWN * before * carried:
                ratios[line], rises[line] = amplitude / before, amplitude - before * carried
    return grown, list(diagnosis.faults(machine.train, ratios, rises))


def _draw(
    path: Path,
    result: SpectrumResult,
    own: spectra.Spectrum,
    outline: spectra.Spectrum,
    healthy: spectra.Spectrum | None,
    modes: dict[str, float],
) -> None:
    def mark(axes: Any, peaks: tuple[Peak, ...]) -> None:
        for peak in sorted(peaks, key=lambda peak: -peak.amplitude)[:8]:
            axes.plot(peak.frequency, peak.amplitude, "v", color=COLOURS[1], markersize=4)
            if peak.label and peak.kind != "sideband":
                axes.annotate(
                    peak.label.split(",")[0],
                    (peak.frequency, peak.amplitude),
                    (4, 2),
                    textcoords="offset points",
                    fontsize="small",
                )

    with stacked_axes(path, [2.6, 1.8], shared=False) as (upper, lower):
        if healthy:
            upper.plot(healthy.frequencies, healthy.amplitudes, color="0.6", linewidth=0.6, label="baseline")
        upper.plot(own.frequencies, own.amplitudes, color=COLOURS[0], linewidth=0.6, label=result.channel)
        upper.axvspan(*result.envelope_band, color="0.92", label="envelope's band")
        for index, frequency in enumerate(modes.values()):
            upper.axvline(frequency, color=COLOURS[2], linestyle=":", label=None if index else "modes")
        top = float(own.amplitudes.max())
        upper.set(yscale="log", xlim=(0, result.rate / 2), ylim=(top / 3e4, 3 * top), ylabel="amplitude")
        upper.legend(loc="upper right")
        lower.plot(outline.frequencies, outline.amplitudes, color=COLOURS[0], linewidth=0.8)
        lower.set(
            xlim=(0, (result.envelope_band[1] - result.envelope_band[0]) / 2),
            xlabel="frequency (Hz)",
            ylabel="envelope's amplitude",
        )
        mark(upper, result.peaks)
        mark(lower, result.envelope_peaks)
