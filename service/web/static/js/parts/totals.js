// The running totals that a fitter notes beside a round, by their key in an inspection.

import { nameOf } from "../core/keys.js";
import { unitOf } from "../core/units.js";

export const TOTALS = ["throughput_m3", "throughput_t", "running_h"];
export const totalLabel = (key) => `${nameOf(key)}, ${unitOf(key).name}`;
