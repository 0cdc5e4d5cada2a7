// Dates and timestamps are milliseconds since 1970, in UTC.

export const DAY = 86_400_000;

/** Null for a day that the calendar lacks. */
export function calendarDate(year: number, month: number, day: number): number | null {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() : null;
}

const FIRST_TIME = calendarDate(0, 1, 1)!;
const END_OF_TIME = calendarDate(10_000, 1, 1)!;

/** Whether a time has the four-digit year that ISO 8601 writes. */
export function isInCalendar(time: number): boolean {
  return time >= FIRST_TIME && time < END_OF_TIME;
}

const CLOCK = /^(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*([AP]M)?\s*(?:Z|UTC|([+-])(\d\d)(?::?(\d\d))?)?$/i;

/** A time of day with an optional zone, as milliseconds from midnight UTC. */
export function parseClock(text: string): number | null {
  const match = CLOCK.exec(text);
  if (!match) return null;
  const [, hour, minute, second = 0, fraction = '', half, sign, zoneHours = 0, zoneMinutes = 0] = match;
  if (Number(hour) > (half ? 12 : 23) || Number(minute) > 59 || Number(second) > 60) return null;
  const hours = half ? (Number(hour) % 12) + (half.toUpperCase() === 'PM' ? 12 : 0) : Number(hour);
  const zone = (sign === '-' ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes));
  return (
    ((hours * 60 + Number(minute) - zone) * 60 + Number(second)) * 1000 + Number(fraction.padEnd(3, '0').slice(0, 3))
  );
}

/** ISO 8601, from a bare year to a full timestamp, with a space allowed for the T. */
export function parseTimestamp(text: string): number | null {
  const match = /^(\d{4})(?:-(\d\d?)(?:-(\d\d?)(?:[T ]\s*(.+))?)?)?$/i.exec(text.trim());
  if (!match) return null;
  const [, year, month = 1, day = 1, clock] = match;
  const date = calendarDate(Number(year), Number(month), Number(day));
  const time = clock ? parseClock(clock) : 0;
  return date === null || time === null ? null : date + time;
}

export function startOfDay(time: number): number {
  return Math.floor(time / DAY) * DAY;
}

export function formatDate(time: number): string {
  return new Date(time).toISOString().split('T')[0]!;
}

/** As Spark prints it: `2020-07-01 10:30:00`, with a fraction only when there is one. */
export function formatTimestamp(time: number): string {
  return new Date(time)
    .toISOString()
    .replace('T', ' ')
    .replace(/\.?0*Z$/, '');
}

export const MONTH_NAMES: readonly string[] =
  'January February March April May June July August September October November December'.split(' ');
