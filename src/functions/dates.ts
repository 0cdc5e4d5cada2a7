import { queryError } from '../util/errors.ts';
import { suggest } from '../util/suggest.ts';
import { calendarDate, DAY, parseTimestamp, startOfDay } from '../util/time.ts';
import { BIGINT, DATE, isTime, STRING, TIMESTAMP, type SqlType } from '../values/types.ts';
import { toText } from '../values/text.ts';
import type { Value } from '../values/value.ts';
import { dayOfYear, formatWithPattern, parseWithPattern } from './date-pattern.ts';
import { defineScalar, type ScalarFunction } from './define.ts';

const FIXED_UNITS = { week: 7 * DAY, day: DAY, hour: 3_600_000, minute: 60_000, second: 1000 };
const MONTH_UNITS = { year: 12, quarter: 3, month: 1 };
const UNIT_ALIASES: Readonly<Record<string, string>> = {
  yyyy: 'year',
  yy: 'year',
  mm: 'month',
  mon: 'month',
  dd: 'day',
};

function parseUnit(text: string): { months: number } | { milliseconds: number } {
  const word = text.toLowerCase().replace(/s$/, '');
  const unit = Object.hasOwn(UNIT_ALIASES, word) ? UNIT_ALIASES[word]! : word;
  if (Object.hasOwn(MONTH_UNITS, unit)) return { months: MONTH_UNITS[unit as keyof typeof MONTH_UNITS] };
  if (Object.hasOwn(FIXED_UNITS, unit)) return { milliseconds: FIXED_UNITS[unit as keyof typeof FIXED_UNITS] };
  throw queryError(`'${text}' is not a unit of time.${suggest(word, Object.keys({ ...MONTH_UNITS, ...FIXED_UNITS }))}`);
}

/** A day that the new month lacks becomes its last. */
function addMonths(time: number, months: number): number {
  const date = new Date(time);
  const day = date.getUTCDate();
  date.setUTCMonth(date.getUTCMonth() + months + 1, 0);
  return date.setUTCDate(Math.min(day, date.getUTCDate()));
}

const A_MONDAY = 4 * DAY;

function truncate(time: number, unitName: string): number {
  const unit = parseUnit(unitName);
  if ('milliseconds' in unit) return A_MONDAY + Math.floor((time - A_MONDAY) / unit.milliseconds) * unit.milliseconds;
  const date = new Date(time);
  return calendarDate(date.getUTCFullYear(), date.getUTCMonth() - (date.getUTCMonth() % unit.months) + 1, 1)!;
}

function toTime(value: Value, type: SqlType, pattern: string | undefined): number {
  if (isTime(type)) return value as number;
  const text = toText(value, type);
  const time = pattern === undefined ? parseTimestamp(text) : parseWithPattern(text, pattern);
  if (time !== null) return time;
  throw queryError(
    `'${text}' is not a date of the form ${pattern ?? "yyyy-MM-dd. Give its pattern, as in to_date(text, 'dd/MM/yyyy')"}.`,
  );
}

const MOMENT = "'2020-07-04 10:30:15'";

function part(name: string, summary: string, read: (date: Date) => number, aliases?: string[]): ScalarFunction {
  return defineScalar({
    name,
    aliases,
    summary,
    example: `${name}(${MOMENT})`,
    params: ['time: time'],
    returns: BIGINT,
    call: ([time]) => read(new Date(time)),
  });
}

const PART_ALIASES = new Map(Object.entries({ week: 'weekofyear', dow: 'dayofweek', doy: 'dayofyear' }));

const PARTS = [
  part('year', 'The year.', (date) => date.getUTCFullYear()),
  part('quarter', 'The quarter, 1 to 4.', (date) => Math.floor(date.getUTCMonth() / 3) + 1),
  part('month', 'The month, 1 to 12.', (date) => date.getUTCMonth() + 1),
  part('weekofyear', 'The ISO week, 1 to 53.', (date) =>
    Math.ceil(dayOfYear(new Date(truncate(date.getTime(), 'week') + 3 * DAY)) / 7),
  ),
  part('day', 'The day of the month.', (date) => date.getUTCDate(), ['dayofmonth']),
  part('dayofweek', 'The day of the week, 1 for Sunday.', (date) => date.getUTCDay() + 1),
  part('dayofyear', 'The day of the year, from 1.', dayOfYear),
  part('hour', 'The hour.', (date) => date.getUTCHours()),
  part('minute', 'The minute.', (date) => date.getUTCMinutes()),
  part('second', 'The second.', (date) => date.getUTCSeconds()),
];

export const dates: readonly ScalarFunction[] = [
  ...PARTS,
  defineScalar({
    name: 'date_part',
    summary: 'One of the parts above, by its name; also written `extract(YEAR FROM time)`.',
    example: `date_part('month', ${MOMENT})`,
    params: ['part: string', 'time: time'],
    returns: BIGINT,
    call([name, time], context) {
      const wanted = PART_ALIASES.get(name.toLowerCase()) ?? name.toLowerCase();
      const found = PARTS.find((each) => each.name === wanted);
      if (found) return found.call([time], context);
      throw queryError(
        `'${name}' is not a part of a date.${suggest(
          name,
          PARTS.map((each) => each.name),
        )}`,
      );
    },
  }),
  defineScalar({
    name: 'last_day',
    summary: 'The last day of the month.',
    example: "last_day('2020-02-10')",
    params: ['date: time'],
    returns: DATE,
    call: ([date]) => addMonths(truncate(date, 'month'), 1) - DAY,
  }),
  part('unix_timestamp', 'Seconds since 1970.', (date) => Math.floor(date.getTime() / 1000)),
  defineScalar({
    name: 'to_date',
    summary: 'Reads a date, as ISO 8601 or by a pattern of y, M, d, D, E, H, m, s and S.',
    example: "to_date('2018185', 'yyyyDDD')",
    params: ['text: any', 'pattern?: string'],
    returns: DATE,
    call: ([value, pattern], { types }) => startOfDay(toTime(value, types[0]!, pattern)),
  }),
  defineScalar({
    name: 'to_timestamp',
    summary: 'Reads a timestamp, as `to_date` does.',
    example: "to_timestamp('04.07.2020 10:30', 'dd.MM.yyyy HH:mm')",
    params: ['text: any', 'pattern?: string'],
    returns: TIMESTAMP,
    call: ([value, pattern], { types }) => toTime(value, types[0]!, pattern),
  }),
  defineScalar({
    name: 'make_date',
    summary: 'A date from its parts; NULL if there is no such day.',
    example: 'make_date(2020, 7, 4)',
    params: ['year: integer', 'month: integer', 'day: integer'],
    returns: DATE,
    call: (parts) => calendarDate(...parts),
  }),
  defineScalar({
    name: 'date_format',
    summary: 'Writes a time by a pattern.',
    example: `date_format(${MOMENT}, 'd MMM yyyy')`,
    params: ['time: time', 'pattern: string'],
    returns: STRING,
    call: (args) => formatWithPattern(...args),
  }),
  defineScalar({
    name: 'date_trunc',
    summary: 'The start of the year, quarter, month, week, day, hour, minute or second.',
    example: `date_trunc('month', ${MOMENT})`,
    params: ['unit: string', 'time: time'],
    returns: TIMESTAMP,
    call: ([unit, time]) => truncate(time, unit),
  }),
  defineScalar({
    name: 'trunc',
    summary: '`date_trunc`, giving a date.',
    example: `trunc(${MOMENT}, 'week')`,
    params: ['time: time', 'unit: string'],
    returns: DATE,
    call: ([time, unit]) => startOfDay(truncate(time, unit)),
  }),
  defineScalar({
    name: 'date_add',
    summary: 'Some days later.',
    example: "date_add('2020-02-28', 2)",
    params: ['date: time', 'days: integer'],
    returns: DATE,
    call: ([date, days]) => startOfDay(date) + days * DAY,
  }),
  defineScalar({
    name: 'date_sub',
    summary: 'Some days earlier.',
    example: "date_sub('2020-03-01', 2)",
    params: ['date: time', 'days: integer'],
    returns: DATE,
    call: ([date, days]) => startOfDay(date) - days * DAY,
  }),
  defineScalar({
    name: 'add_months',
    summary: 'Some months later.',
    example: "add_months('2020-01-31', 1)",
    params: ['date: time', 'months: integer'],
    returns: DATE,
    call: ([date, months]) => addMonths(startOfDay(date), months),
  }),
  defineScalar({
    name: 'timestampadd',
    summary: 'Adds units of time; also written `time + INTERVAL 3 DAYS`.',
    example: "DATE '2020-07-04' + INTERVAL 16 DAYS",
    params: ['unit: string', 'count: integer', 'time: time'],
    returns: ([, , type], [unit]) =>
      type!.kind === 'date' && typeof unit === 'string' && !/hour|minute|second/i.test(unit) ? DATE : TIMESTAMP,
    call([unitName, count, time]) {
      const unit = parseUnit(unitName);
      return 'months' in unit ? addMonths(time, count * unit.months) : time + count * unit.milliseconds;
    },
  }),
  defineScalar({
    name: 'datediff',
    aliases: ['date_diff'],
    summary: 'Days from `start` to `end`.',
    example: "datediff('2020-07-04', '2020-06-18')",
    params: ['end: time', 'start: time'],
    returns: BIGINT,
    call: ([end, start]) => (startOfDay(end) - startOfDay(start)) / DAY,
  }),
  defineScalar({
    name: 'current_date',
    summary: 'Today, in UTC.',
    params: [],
    returns: DATE,
    call: () => startOfDay(Date.now()),
  }),
  defineScalar({
    name: 'current_timestamp',
    aliases: ['now'],
    summary: 'This moment.',
    params: [],
    returns: TIMESTAMP,
    call: () => Date.now(),
  }),
];
