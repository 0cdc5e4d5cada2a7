import { maskSecrets } from '../../io/secrets.ts';
import { queryError, type TextRange } from '../../util/errors.ts';
import { closest } from '../../util/suggest.ts';
import type { Name } from './syntax.ts';
import { RESERVED, tokenize, type Token } from './tokens.ts';

const DEEPEST_NESTING = 200;

/** Walks the tokens. It remembers what was tried at the current one, so that an error can say what would fit there. */
export class Cursor {
  private readonly script: string;
  private readonly tokens: Token[];
  private position = 0;
  private tried = new Set<string>();
  private triedBefore = new Set<string>();
  private depth = 0;

  constructor(script: string) {
    this.script = script;
    this.tokens = tokenize(script);
  }

  peek(ahead = 0): Token {
    return this.tokens[this.position + ahead] ?? this.tokens.at(-1)!;
  }

  next(): Token {
    const token = this.peek();
    this.position++;
    [this.triedBefore, this.tried] = [this.tried, new Set()];
    return token;
  }

  /** Whether these keywords or symbols come next. */
  at(...texts: string[]): boolean {
    this.tried.add(texts[0]!);
    return texts.every((text, ahead) => this.isAt(ahead, text));
  }

  isAt(ahead: number, text: string): boolean {
    const { kind, text: found } = this.peek(ahead);
    return (kind === 'word' || kind === 'symbol') && found.toLowerCase() === text;
  }

  accept(...texts: string[]): boolean {
    if (!this.at(...texts)) return false;
    texts.forEach(() => this.next());
    return true;
  }

  acceptOneOf<Text extends string>(...texts: Text[]): Text | undefined {
    return texts.find((text) => this.accept(text));
  }

  expect(...texts: string[]): void {
    for (const text of texts) if (!this.accept(text)) this.fail(/\w/.test(text) ? text.toUpperCase() : `"${text}"`);
  }

  /** In `array<array<int>>`, the last two characters are not a shift. */
  splitShift(): void {
    if (!this.isAt(0, '>>')) return;
    const half = (from: number): Token => ({ kind: 'symbol', text: '>', from, to: from + 1 });
    this.tokens.splice(this.position, 1, half(this.peek().from), half(this.peek().from + 1));
  }

  atName(): boolean {
    const { kind, text } = this.peek();
    return kind === 'name' || (kind === 'word' && !RESERVED.has(text.toLowerCase()));
  }

  name(what: string): Name {
    return this.atName() ? this.anyName(what) : this.fail(what);
  }

  /** Where nothing else could stand, a keyword will do as a name. */
  anyName(what: string): Name {
    if (this.peek().kind !== 'word' && this.peek().kind !== 'name') this.fail(what);
    const { text, from, to } = this.next();
    return { text, range: { from, to } };
  }

  list<T>(parseOne: () => T): T[] {
    const items = [parseOne()];
    while (this.accept(',')) items.push(parseOne());
    return items;
  }

  parenthesized<T>(parse: () => T): T {
    this.expect('(');
    const result = parse();
    this.expect(')');
    return result;
  }

  /** Guards a rule that can contain itself against running out of stack. */
  nested<T>(parse: () => T): T {
    if (++this.depth > DEEPEST_NESTING)
      throw queryError(`This is nested more than ${DEEPEST_NESTING} deep. Split it into views.`, this.peek());
    const result = parse();
    this.depth--;
    return result;
  }

  /** From an earlier point to the end of the last token taken. */
  since({ from }: TextRange): TextRange {
    return { from, to: this.tokens[Math.min(this.position, this.tokens.length) - 1]!.to };
  }

  fail(expected: string): never {
    const { from, to, kind } = this.peek();
    const found = kind === 'end' ? 'the script ends' : `found ${maskSecrets(this.script).slice(from, to).slice(0, 40)}`;
    // A misspelt keyword is often taken for an alias, and the error then shows one token later.
    const suspects = [
      [this.peek(), this.tried],
      [this.tokens[this.position - 1], this.triedBefore],
    ] as const;
    for (const [token, tried] of suspects) {
      if (token?.kind !== 'word' || token.text.length < 4 || tried.has(token.text.toLowerCase())) continue;
      const keyword = closest(
        token.text,
        [...tried].filter((text) => text.length >= 4),
      );
      const range = { from: token.from, to: token.to };
      if (keyword)
        throw queryError(`${token.text} is not expected here. Did you mean ${keyword.toUpperCase()}?`, range);
    }
    const quoting =
      kind === 'word' && !this.atName() && expected.includes('name')
        ? ' To use a keyword as a name, put it in backticks.'
        : '';
    throw queryError(`Expected ${expected}, but ${found}.${quoting}`, { from, to });
  }
}
