// Keys of the plant file and of payloads: in words where we know them, and else set as code.

import { h } from "./view.js";

const KEY = /`([^`]+)`|(\b[a-z][a-z\d.]*(?:_[a-z\d]+)+\b)/;
// As config/signals.py labels them, and then what an inspection carries.
const NAMES = {
  power_kw: "Power",
  speed_rpm: "Speed",
  flow_m3h: "Flow",
  load_kn: "Load",
  pressure_mpa: "Pressure",
  torque_nm: "Torque",
  current_a: "Current",
  voltage_v: "Voltage",
  power_factor: "Power factor",
  load_pct: "Motor load",
  frequency_hz: "Drive frequency",
  gap_mm: "Gap",
  thickness_mm: "Thickness",
  crack_mm: "Crack",
  biofilm_mm: "Biofilm",
  running_h: "Total running time",
  throughput_m3: "Total throughput",
  throughput_t: "Total throughput",
  ts: "Time",
};

/** `signals` are those that the asset declares. A key that nobody has named is returned as it is. */
export const nameOf = (key, signals = []) =>
  signals.find((signal) => signal.key === key)?.label ??
  (Object.hasOwn(NAMES, key) ? NAMES[key] : key);

/** A sentence of the server's, with its keys as code: those in backticks or with an underscore. */
export const withKeys = (text) =>
  text.split(KEY).map((piece, index) => (index % 3 && piece ? h("code", piece) : piece));
