// Numbers, in the plant's units. The API's keys end with their metric unit.

import { plant } from "./context.js";

// The ending of a key: its metric unit, and the US one with its size in the metric.
const UNITS = {
  kw: ["kW", "hp", 0.745699872],
  mm: ["mm", "in", 25.4],
  mpa: ["MPa", "psi", 0.006894757293],
  kn: ["kN", "lbf", 0.004448221615],
  nm: ["N·m", "ft·lbf", 1.355817948],
  knm: ["kN·m", "ft·lbf", 0.001355817948],
  m3: ["m³", "gal", 0.003785411784],
  m3h: ["m³/h", "gal/min", 0.22712470704],
  m_s: ["m/s", "ft/s", 0.3048],
  l_m2_d: ["L/m²/day", "gal/ft²/day", 40.74583333],
  throughput_t: ["t", "short tons", 0.90718474],
  t_per_day: ["t", "short tons", 0.90718474],
  running_h: ["h"],
  rpm: ["rpm"],
  pct: ["%"],
  days: ["days"],
};

// Further units that a declared signal may have. The fourth number is the US zero, in the metric.
const SIGNAL_UNITS = [
  ["°C", "°F", 5 / 9, -160 / 9],
  ["mm/s", "in/s", 25.4],
  ["m", "ft", 0.3048],
  ["Pa", "psi", 6894.757293],
  ["kPa", "psi", 6.894757293],
  ["bar", "psi", 0.06894757293],
  ["L/min", "gal/min", 3.785411784],
  ["t/h", "short tons/h", 0.90718474],
  ["kg", "lb", 0.45359237],
  ["kg/m³", "lb/ft³", 16.01846337],
  ["m²", "ft²", 0.09290304],
];

// Loads in these units run to six figures, of which the last mean nothing.
const FOUR_DIGITS = ["psi", "lbf", "ft·lbf", "N·m"];

// By key, the units that the plant file declares for the asset on show.
const declared = new Map();

export const NONE = "–";

/** From a unit as the plant file and the API write it, such as "degC" or "m3/h". */
function entryOf(unit) {
  const name = unit
    .replace(/^1$/, "")
    .replace(/^deg(?=[CF]$)/, "°")
    .replace("m3", "m³")
    .replace("m2", "m²")
    .replaceAll("*", "·");
  return [...Object.values(UNITS), ...SIGNAL_UNITS].find(([metric]) => metric === name) ?? [name];
}

function inUnits([metric, us, usSize, usZero = 0], system = plant.units) {
  const [name, size, zero] = system === "us" && us ? [us, usSize, usZero] : [metric, 1, 0];
  return {
    name,
    shown: (value) => (value == null ? null : (value - zero) / size),
    sent: (value) => value * size + zero,
  };
}

export function declareUnits(signals) {
  for (const { key, unit } of signals) declared.set(key, entryOf(unit));
}

/** The unit of a key such as "power_kw", or of an ending such as "mm", in "metric" or "us" units. */
export function unitOf(key, system = plant.units) {
  const ending = Object.keys(UNITS).find((name) => `_${key}`.endsWith(`_${name}`));
  return inUnits(declared.get(key) ?? UNITS[ending] ?? [""], system);
}

/** The same for a value that comes with the name of its unit. */
export const unitNamed = (unit) => inUnits(entryOf(unit ?? ""));

/** So many significant digits, but never fewer than the whole ones. */
export function number(value, digits = 3) {
  if (value == null) return NONE;
  // What would be a row of zeros is zero.
  if (Math.abs(value) < 5e-5) return "0";
  const whole = Math.floor(Math.log10(Math.abs(value))) + 1;
  const decimals = Math.min(Math.max(digits - whole, 0), 4);
  return value.toLocaleString("en-US", {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
  });
}

/** Without trailing zeros or separators, for an axis or an input. */
export const plain = (value, digits = 4) => String(Number(value.toPrecision(digits)));

export function bare(value, key, digits) {
  const { name, shown } = unitOf(key);
  const isCoarse = value != null && FOUR_DIGITS.includes(name);
  return number(isCoarse ? Number(shown(value).toPrecision(4)) : shown(value), digits);
}

export function quantity(value, key, digits) {
  return value == null ? NONE : `${bare(value, key, digits)} ${unitOf(key).name}`.trim();
}

/** A size as it was read off the gauge: one that has a fourth digit, as 1.125 in has, keeps it. */
export function measuredSize(sizeMm) {
  const size = unitOf("mm").shown(sizeMm);
  const isExactTo = (digits) => plain(size, digits) === plain(size, 9);
  return number(size, isExactTo(4) && !isExactTo(3) ? 4 : 3);
}

/** A forecast does not resolve chances under 1 %, and is never certain. */
export function chance(share) {
  if (share == null) return NONE;
  return share < 0.01 ? "< 1 %" : share > 0.99 ? "> 99 %" : `${Math.round(share * 100)} %`;
}

export const counted = (count, noun) =>
  `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
/** Running time, in minutes where it is under an hour. */
export const hoursADay = (value) =>
  value > 0 && value < 1 ? `${number(value * 60, 1)} min a day` : `${plain(value, 3)} h a day`;
export const hours = (value) =>
  `${value.toLocaleString("en-US", { maximumFractionDigits: value < 10 ? 1 : 0 })} h`;
