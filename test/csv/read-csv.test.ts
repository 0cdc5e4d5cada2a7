import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { columnOf, failureOf } from '../support/answers.ts';
import { run } from '../support/engine.ts';

const read = (content: string | Uint8Array, options = '') =>
  run(`SELECT * FROM read_csv('t.csv'${options})`, { 't.csv': content });

/** A column of these cells, beside a column of text. */
async function readColumn(cells: string[], options = '', name = 'x') {
  const files = { 't.csv': `${name}\tid\n${cells.map((cell) => `${cell}\ta\n`).join('')}` };
  const { rows, notices } = await run(
    `SELECT ${name} AS x, typeof(${name}) AS type FROM read_csv('t.csv'${options})`,
    files,
  );
  return { type: rows[0]!.type, values: rows.map(({ x }) => x), notices };
}

describe('the same table', () => {
  const PLAIN = 'place,cloud\nZürich,1.5\nSão Paulo,20\n';
  const ROWS = [
    { place: 'Zürich', cloud: 1.5 },
    { place: 'São Paulo', cloud: 20 },
  ];

  test.each([
    ['a byte-order mark', `\ufeff${PLAIN}`],
    ['UTF-16', Buffer.from(`\ufeff${PLAIN}`, 'utf16le')],
    ['big-endian UTF-16 with no mark', Buffer.from(PLAIN, 'utf16le').swap16()],
    ['gzip', gzipSync(PLAIN)],
    ['Windows line ends', PLAIN.replaceAll('\n', '\r\n')],
    ['old Mac line ends', PLAIN.replaceAll('\n', '\r')],
    ['semicolons and decimal commas', PLAIN.replaceAll(',', ';').replace('.', ',')],
    ["Excel's sep= line", `sep=|\n${PLAIN.replaceAll(',', '|')}`],
    ['spaces around quoted cells', 'place , "cloud"\n"Zürich", "1.5"\nSão Paulo , 20'],
    ['blank rows and an empty last column', `\n${PLAIN.replaceAll('\n', ',\n,,\n')}`],
    ['a Markdown fence', `\`\`\`csv\n${PLAIN}\`\`\`\n`],
  ])('is read without a word when saved with %s', async (_, content) => {
    expect(await read(content)).toMatchObject({ rows: ROWS, notices: [] });
  });

  test.each([
    ['Windows-1252', Buffer.from(PLAIN, 'latin1'), 'Windows-1252'],
    ['a title', `Scenes of July\n\n${PLAIN}`, 'row 3 was taken as the header'],
  ])('is read with a notice when saved with %s', async (_, content, words) => {
    expect(await read(content)).toMatchObject({ rows: ROWS, notices: [expect.stringContaining(words)] });
  });

  test('keeps its other letters when one byte is damaged', async () => {
    const { rows, notices } = await read(Buffer.concat([Buffer.from(PLAIN), Buffer.of(0xe9), Buffer.from(',1')]));
    expect(rows).toEqual([...ROWS, { place: '\ufffd', cloud: 1 }]);
    expect(notices).toEqual([expect.stringContaining('damaged bytes')]);
  });

  test('keeps a row of totals, with a notice', async () => {
    const { rows, notices } = await read(`${PLAIN}Total,21.5\n`);
    expect(rows).toHaveLength(3);
    expect(notices).toEqual([expect.stringContaining('a total')]);
  });
});

describe('types', () => {
  test.each([
    [['1', '', '-2', 'NA', '#DIV/0!'], 'bigint', [1, null, -2, null, null]],
    [['1,234,567', '1 000'], 'bigint', [1234567, 1000]],
    [['1.000', '2.000'], 'double', [1, 2]],
    [['1e3', '-inf', '.5'], 'double', [1000, '-Infinity', 0.5]],
    [['1.234,5', '−2'], 'double', [1234.5, -2]],
    [['(1.5)', '2-', '１２．５'], 'double', [-1.5, -2, 12.5]],
    [['014', '15', '16'], 'string', ['014', '15', '16']],
    [['9007199254740993'], 'string', ['9007199254740993']],
    [['NA', 'ZA'], 'string', ['NA', 'ZA']],
    [['TRUE', 'false'], 'boolean', [true, false]],
    [
      ['2020-07-04', '2020/7/5', '6 Jul 2020', 'July 7, 2020'],
      'date',
      ['2020-07-04', '2020-07-05', '2020-07-06', '2020-07-07'],
    ],
    [['01/02/2020', '13/02/2020'], 'date', ['2020-02-01', '2020-02-13']],
    [
      ['2020-07-04 1:30 PM', '2020-07-04T00:00+01:00'],
      'timestamp',
      ['2020-07-04T13:30:00.000Z', '2020-07-03T23:00:00.000Z'],
    ],
  ])('%j is a column of %s', async (cells, type, values) => {
    expect(await readColumn(cells)).toEqual({ type, values, notices: [] });
  });

  test.each([
    ['1,234', "decimal => ','", 1.234],
    ['01/02/2020', 'day_first => true', '2020-02-01'],
  ])('%s stays text until %s settles it', async (cell, option, value) => {
    expect(await readColumn([cell])).toMatchObject({ values: [cell], notices: [expect.stringContaining(option)] });
    expect(await readColumn([cell], `, ${option}`)).toMatchObject({ values: [value], notices: [] });
  });

  test.each([
    [['1', '2', 'about 3'], "'about 3' is not a number"],
    [['2021-02-27', '2021-02-28', '2021-02-29'], "'2021-02-29' is not a date"],
  ])('the cell that keeps %j as text is named', async (cells, words) => {
    expect(await readColumn(cells)).toEqual({
      type: 'string',
      values: cells,
      notices: [expect.stringContaining(words)],
    });
  });

  test("a spreadsheet's day numbers stay numbers, with a notice of how to convert them", async () => {
    expect((await readColumn(['44016'], '', 'date')).notices).toEqual([expect.stringContaining("DATE '1899-12-30'")]);
    expect(await columnOf("SELECT DATE '1899-12-30' + date FROM read_csv('date\n44016')")).toEqual(['2020-07-04']);
  });
});

describe('the header', () => {
  test('may start with the unnamed index that pandas writes', async () => {
    expect((await read(',cloud\n0,5\n1,6\n')).rows).toEqual([
      { _c0: 0, cloud: 5 },
      { _c0: 1, cloud: 6 },
    ]);
  });

  test('has its repeats numbered, and a short row is filled with NULL', async () => {
    expect((await read('a,A,b\n1,2\n3,4,5\n')).rows[0]).toEqual({ a: 1, A_2: 2, b: null });
  });

  test('may stand alone', async () => {
    expect(await columnOf("DESCRIBE read_csv('a,b\n')")).toEqual(['a', 'b']);
  });
});

test('an encoding and a separator can be named', async () => {
  const content = Buffer.concat([Buffer.from('a:b\n1:'), Buffer.of(0x93, 0xfa)]);
  expect((await read(content, ", encoding => 'shift_jis', sep => ':'")).rows).toEqual([{ a: 1, b: '日' }]);
});

test.each([
  ['is empty', ''],
  ['is an HTML page', '<!DOCTYPE html><title>Sign in</title>'],
  ['is not a text file', Uint8Array.of(0x50, 0x4b, 3, 4, 0, 0, 0, 0)],
  ['is a damaged gzip file', gzipSync('a,b\n1,2\n').subarray(0, 14)],
  ['has a quotation mark in row 2', 'a,b\n1,"2\n3,4\n'],
  ['has 3 cells in row 3 but 2', 'a,b\n1,2\n3,4,5\n'],
])('a file that %s is refused by name', async (words, content) => {
  expect(await failureOf("SELECT * FROM read_csv('t.csv')", { 't.csv': content })).toMatchObject({
    kind: 'source',
    message: expect.stringContaining(`t.csv ${words}`),
  });
});
