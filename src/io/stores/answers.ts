// Parses what a store says about its files.

import { parseXml as parse, XmlElement } from '@rgrove/parse-xml';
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

export function parseXml(text: string, rootTag: string, name: string): XmlElement {
  try {
    const { root } = parse(text);
    return root?.name === rootTag ? root : refuse(name);
  } catch {
    return refuse(name);
  }
}

/** The text of each element at a path of tags. */
export function textsAt(root: XmlElement, ...tags: string[]): string[] {
  const childrenNamed = ({ children }: XmlElement, tag: string): XmlElement[] =>
    children.filter((child): child is XmlElement => child instanceof XmlElement && child.name === tag);
  return tags.reduce((nodes, tag) => nodes.flatMap((node) => childrenNamed(node, tag)), [root]).map(({ text }) => text);
}
