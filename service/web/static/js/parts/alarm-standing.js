// How the open alarms stand, from the answer of /alarms. Shelved ones count: their cause stands.

export const openAlarms = ({ alarms, shelved }) => [...alarms, ...shelved];
export const isUnacknowledged = (alarm) => !alarm.acknowledged && alarm.state !== "shelved";

/** The colour of an alarm. One whose cause has gone has none. */
export const levelOf = (alarm) => (alarm.active ? alarm.severity : null);
export const worstLevel = (alarms) =>
  ["critical", "warning"].find((level) => alarms.some((alarm) => levelOf(alarm) === level));

const rank = (alarm) => ({ critical: 2, warning: 1 })[levelOf(alarm)] ?? 0;
/** Within a level the order is kept, and the API gives the unacknowledged and the newest first. */
export const worstFirst = (alarms) => [...alarms].sort((a, b) => rank(b) - rank(a));

/** It changes when the alarm has something new to tell, and not as its value moves. */
export const newsOf = ({ id, severity, news, announced }) =>
  JSON.stringify([id, severity, news, announced]);
