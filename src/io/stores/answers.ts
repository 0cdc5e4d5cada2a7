// Parses what a store says about its files.

import { parse, type TNode } from 'txml/txml';
import * as v from 'valibot';
import { sourceError } from '../../util/errors.ts';

function refuse(name: string): never {
  throw sourceError(name, 'could not be looked up: the answer is not that of a storage service. Check the endpoint.');
}

export function parseJson<Schema extends v.GenericSchema>(
  text: string,
  schema: Schema,
  name: string,
): v.InferOutput<Schema> {
  try {
    return v.parse(schema, JSON.parse(text));
  } catch {
    return refuse(name);
  }
}

function named(nodes: readonly (TNode | string)[], tag: string): TNode[] {
  return nodes.filter((node): node is TNode => typeof node !== 'string' && node.tagName === tag);
}

export function parseXml(text: string, rootTag: string, name: string): TNode {
  // The parser accepts a document that is cut off, which would pass for a shorter listing.
  if (!text.trimEnd().endsWith(`</${rootTag}>`)) refuse(name);
  try {
    const nodes = parse(text, { decodeEntities: true, keepWhitespace: true, selfClosingTags: [] });
    return named(nodes, rootTag)[0] ?? refuse(name);
  } catch {
    return refuse(name);
  }
}

/** The text of each element at a path of tags. */
export function textsAt(root: TNode, ...tags: string[]): string[] {
  return tags
    .reduce((nodes, tag) => nodes.flatMap(({ children }) => named(children, tag)), [root])
    .map(({ children }) => children.filter((child) => typeof child === 'string').join(''));
}
