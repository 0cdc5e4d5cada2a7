import { Tag } from '../../src/formats/geotiff/directories.ts';

const FIELD_TYPES = { Buffer: 2, Uint16Array: 3, Uint32Array: 4, Float64Array: 12 };

function toField(value) {
  if (typeof value === 'string') return Buffer.from(`${value}\0`);
  return ArrayBuffer.isView(value) ? value : Uint32Array.from([value].flat());
}

/**
 * A little-endian TIFF of one image, for what GDAL will not write. Tags go by the names in `Tag` or by number, and
 * null leaves one out. `blocks` are the stored strips, or the tiles if there is a TileWidth.
 */
export function writeTiff(tags, blocks) {
  const parts = [Buffer.from('II*\0\0\0\0\0')];
  const append = (bytes) => {
    const offset = parts.reduce((end, part) => end + part.length, 0);
    parts.push(bytes);
    return offset;
  };
  const kind = tags.TileWidth ? 'Tile' : 'Strip';
  const all = {
    BitsPerSample: 8,
    Photometric: 1,
    [`${kind}Offsets`]: blocks.map(append),
    [`${kind}ByteCounts`]: blocks.map(({ length }) => length),
    ...tags,
  };
  const entries = Object.entries(all)
    .filter(([, value]) => value !== null)
    .map(([name, value]) => [Tag[name] ?? Number(name), toField(value)])
    .sort(([a], [b]) => a - b);
  const directory = Buffer.alloc(2 + 12 * entries.length + 4);
  directory.writeUInt16LE(entries.length);
  entries.forEach(([tag, field], index) => {
    const entry = directory.subarray(2 + 12 * index);
    const bytes = new Uint8Array(field.buffer, field.byteOffset, field.byteLength);
    entry.writeUInt16LE(tag);
    entry.writeUInt16LE(FIELD_TYPES[field.constructor.name], 2);
    entry.writeUInt32LE(field.length, 4);
    if (bytes.length <= 4) entry.set(bytes, 8);
    else entry.writeUInt32LE(append(bytes), 8);
  });
  parts[0].writeUInt32LE(append(directory), 4);
  return new Uint8Array(Buffer.concat(parts));
}

/** A TIFF of one row of samples. */
export function writeRow(samples, tags = {}) {
  const format = { U: 1, I: 2, F: 3 }[samples.constructor.name.replace('Big', '')[0]];
  const layout = { ImageWidth: samples.length, ImageLength: 1, BitsPerSample: samples.BYTES_PER_ELEMENT * 8 };
  return writeTiff({ ...layout, SampleFormat: format, ...tags }, [new Uint8Array(samples.buffer)]);
}
