import { queryError, type TextRange } from '../../util/errors.ts';

export type Token = TextRange &
  Readonly<{
    /** A `word` may be a keyword; a `name` was in backticks and cannot be. */
    kind: 'word' | 'name' | 'string' | 'number' | 'symbol' | 'end';
    /** Without quotes or escapes. */
    text: string;
  }>;

const PATTERNS = [
  ['skip', /\s+|--.*|\/\*[^]*?\*\//y],
  [
    'string',
    /r'[^']*'|r"[^"]*"|'[a-z]:\\(?!\\)[^']*(?:''[^']*)*'|"[a-z]:\\(?!\\)[^"]*"|'[^'\\]*(?:(?:\\[^]|'')[^'\\]*)*'|"[^"\\]*(?:(?:\\[^]|"")[^"\\]*)*"/iy,
  ],
  ['name', /`[^`]*(?:``[^`]*)*`/y],
  ['number', /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?(?:bd|[ldfsy])?(?![\p{L}\p{N}_])/iuy],
  ['word', /[\p{L}\p{N}_]+/uy],
  ['symbol', /<=>|<>|<=|>=|!=|==|=>|<<|>>|\|\||::|\/(?!\*)|[-+*%=<>(),.;[\]&|^!]/y],
] as const;

const ESCAPES: Readonly<Record<string, string>> = {
  n: '\n',
  t: '\t',
  r: '\r',
  0: '\0',
  "'": "'",
  '"': '"',
  '\\': '\\',
};

/** An unknown escape keeps its backslash, so that '\d' works. A Windows path such as 'C:\new' has no escapes at all. */
function unquoteString(written: string): string {
  if (/^r/i.test(written)) return written.slice(2, -1);
  const body = written.slice(1, -1);
  if (/^[a-z]:\\(?!\\)/i.test(body)) return body.replaceAll(written[0]!.repeat(2), written[0]!);
  return body.replace(/\\u([\da-f]{4})|\\([^])|''|""/gi, (match, code?: string, escaped?: string) => {
    if (code) return String.fromCharCode(Number.parseInt(code, 16));
    return escaped ? (ESCAPES[escaped] ?? match) : match[0] === written[0] ? match[0]! : match;
  });
}

function complaintAt(script: string, from: number): string {
  const character = script[from]!;
  if (character === '/') return 'This comment is not closed. End it with */.';
  if ('\'"`'.includes(character)) return `This quotation is not closed. End it with ${character}.`;
  if ('‘’“”'.includes(character)) return "Curly quotes do not work in SQL. Use straight ones: '.";
  return `${character} has no meaning here. A name with unusual characters goes in backticks.`;
}

function readToken(script: string, from: number): Token | { kind: 'skip'; to: number } {
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = from;
    const written = pattern.exec(script)?.[0];
    if (written === undefined) continue;
    const text =
      kind === 'string'
        ? unquoteString(written)
        : kind === 'name'
          ? written.slice(1, -1).replaceAll('``', '`')
          : written;
    return { kind, text, from, to: from + written.length };
  }
  throw queryError(complaintAt(script, from), { from, to: from + 1 });
}

export function tokenize(script: string): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; at < script.length;) {
    const token = readToken(script, at);
    if (token.kind !== 'skip') tokens.push(token);
    at = token.to;
  }
  const end = tokens.at(-1)?.to ?? 0;
  return [...tokens, { kind: 'end', text: '', from: end, to: end }];
}

/** Words that cannot be a bare column name or alias. */
export const RESERVED: ReadonlySet<string> = new Set(
  `all and as between by case cross distinct else except from full group having ilike in inner intersect is join lateral left
   like limit not null offset on or order regexp right rlike select then true false union using when where with`.split(
    /\s+/,
  ),
);

/** A name as a script has to write it. */
export function quoteName(name: string): string {
  return /^(?!current_(date|timestamp)$)[a-z_]\w*$/i.test(name) && !RESERVED.has(name.toLowerCase())
    ? name
    : `\`${name.replaceAll('`', '``')}\``;
}

export function quoteString(text: string): string {
  const escaped = text.replace(/[\\']/g, '\\$&').replaceAll('\n', '\\n');
  // An escape straight after a letter and a colon would be read as the start of a Windows path.
  return `'${escaped.replace(/^([a-z]):(?=\\[n'])/i, '$1\\u003a')}'`;
}
