// CF times: a count of units since a date, in one of several calendars.

import { DAY, parseClock } from '../../util/time.ts';

type CalendarDate = readonly [year: number, month: number, day: number];

/** Days from the calendar's own zero to the first of a month, counted from 1. */
type MonthStart = (year: number, month: number) => number;

const MONTH_STARTS = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
/** In milliseconds. Months and years have no fixed length. */
const UNITS: readonly (readonly [name: RegExp, length: number])[] = [
  [/^(d|days?)$/i, DAY],
  [/^(h|hrs?|hours?)$/i, 3_600_000],
  [/^min(ute)?s?$/i, 60_000],
  [/^(s|sec(ond)?s?)$/i, 1000],
  [/^(ms|millisec(ond)?s?)$/i, 1],
  [/^(us|microsec(ond)?s?)$/i, 1e-3],
  [/^(ns|nanosec(ond)?s?)$/i, 1e-6],
];

function withLeapDays(leapDaysUpTo: (year: number) => number): MonthStart {
  return (year, month) => year * 365 + MONTH_STARTS[month - 1]! + leapDaysUpTo(month > 2 ? year : year - 1);
}

const gregorian = withLeapDays((year) => Math.floor(year / 4) - Math.floor(year / 100) + Math.floor(year / 400));
/** On the same zero as the Gregorian calendar, with which it agrees in the third century. */
const julian = withLeapDays((year) => Math.floor(year / 4) - 2);
const FIRST_GREGORIAN_DAY = gregorian(1582, 10) + 14;

const CALENDARS: ReadonlyMap<string, MonthStart> = new Map([
  ['proleptic_gregorian', gregorian],
  ['julian', julian],
  ['noleap', withLeapDays(() => 0)],
  ['365_day', withLeapDays(() => 0)],
  ['all_leap', withLeapDays((year) => year)],
  ['366_day', withLeapDays((year) => year)],
  ['360_day', (year, month) => year * 360 + (month - 1) * 30],
]);

function dateOf(days: number, monthStart: MonthStart): CalendarDate {
  let year = Math.floor(days / 366) - 1;
  while (monthStart(year + 1, 1) <= days) year++;
  const month = MONTH_STARTS.findLastIndex((_, index) => monthStart(year, index + 1) <= days) + 1;
  return [year, month, days - monthStart(year, month) + 1];
}

const twoDigits = (value: number): string => String(value).padStart(2, '0');

/** Dates, with times of day if any is not midnight. Undefined for units or a calendar that give no dates. */
export function formatTimes(values: Float64Array, units = '', calendar = 'standard'): string[] | undefined {
  const match = /^(\w+) since (\d{1,4})-(\d\d?)-(\d\d?)(?:[T ]\s*(\d.*)|\s*(?:Z|UTC))?$/i.exec(units);
  const unit = UNITS.find(([name]) => name.test(match?.[1] ?? ''))?.[1];
  // The standard calendar is Julian until October 1582.
  const isMixed = /^(standard|gregorian)$/i.test(calendar);
  const calendarOn = (days: number): MonthStart | undefined =>
    isMixed ? (days < FIRST_GREGORIAN_DAY ? julian : gregorian) : CALENDARS.get(calendar.toLowerCase());
  if (!match || !unit || !calendarOn(0)) return undefined;

  const [year, month, day] = match.slice(2, 5).map(Number) as [number, number, number];
  const clockText = (match[5] ?? '0').replace(/^\d\d?$/, '$&:0').replace(/(?<=[:+-])\d(?!\d)/g, '0$&');
  const clock = parseClock(clockText) ?? NaN;
  const firstDay = calendarOn(gregorian(year, month) + day - 1)!(year, month) + day - 1;
  const times = Array.from(values, (value) => Math.round((firstDay * DAY + clock + value * unit) / 1000) * 1000);
  if (!times.every((time) => time >= 0 && time < 3_600_000 * DAY)) return undefined;

  const hasClock = times.some((time) => time % DAY !== 0);
  return times.map((time) => {
    const days = Math.floor(time / DAY);
    const date = dateOf(days, calendarOn(days)!);
    const text = `${String(date[0]).padStart(4, '0')}-${twoDigits(date[1])}-${twoDigits(date[2])}`;
    return hasClock ? `${text}T${new Date(time % DAY).toISOString().slice(11, 19)}` : text;
  });
}
