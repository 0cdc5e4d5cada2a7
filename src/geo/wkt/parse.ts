/** `UNIT["Meter",1.0]` has the keyword UNIT, the name Meter and one number. */
export type WktNode = Readonly<{
  keyword: string;
  name: string;
  numbers: number[];
  words: string[];
  children: WktNode[];
}>;

const TOKEN = /\s*(?:(\w+)\s*[[(]|"((?:[^"]|"")*)"|([^\s,"()[\]]+)|[\])])\s*,?/y;
const LONGEST_WKT = 100_000;

/** The first CRS of the text; Esri may list a vertical one after it. Null if its brackets or quotes do not close. */
export function parseWkt(text: string): WktNode | null {
  if (text.length > LONGEST_WKT) return null;
  const open: { -readonly [Field in keyof WktNode]: WktNode[Field] }[] = [];
  TOKEN.lastIndex = 0;
  for (let token = TOKEN.exec(text); token; token = TOKEN.exec(text)) {
    const [, keyword, quoted, bare] = token;
    const parent = open.at(-1);
    if (keyword) {
      open.push({ keyword: keyword.toUpperCase(), name: '', numbers: [], words: [], children: [] });
      parent?.children.push(open.at(-1)!);
    } else if (!parent) return null;
    else if (quoted !== undefined) {
      if (parent.name) parent.words.push(quoted);
      else parent.name = quoted;
    } else if (bare) {
      if (Number.isFinite(Number(bare))) parent.numbers.push(Number(bare));
      else parent.words.push(bare);
    } else if (open.pop() && open.length === 0) return parent;
  }
  return null;
}

export function childOf(node: WktNode | undefined, keyword: string): WktNode | undefined {
  return node?.children.find((child) => child.keyword === keyword);
}

/** The PROJCS or GEOGCS, which may be part of a compound CRS. */
export function horizontalPart(root: WktNode): WktNode | undefined {
  return [root, ...root.children].find(({ keyword }) => keyword === 'PROJCS' || keyword === 'GEOGCS');
}

/** The size of a GEOGCS's unit. Files give it with anything from 8 to 20 digits, so it is rounded. */
export function degreesPerUnit(geographic: WktNode): number {
  const radians = childOf(geographic, 'UNIT')?.numbers[0];
  const degrees = radians ? (radians * 180) / Math.PI : 1;
  return [1, 0.9, 1 / 60, 1 / 3600].find((usual) => Math.abs(degrees / usual - 1) < 1e-5) ?? degrees;
}
