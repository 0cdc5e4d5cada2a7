import { crc32, deflateRawSync } from 'node:zlib';

/** Little-endian fields, each given as its width in bytes and its value. */
function record(...fields) {
  return Buffer.concat(
    fields.map(([width, value]) => Buffer.from(BigUint64Array.of(BigInt(value)).buffer).subarray(0, width)),
  );
}

/**
 * A ZIP archive written field by field. `claims` overrides what the directory says of each member (`size`, `storedSize`,
 * `crc`, `method`, `flags`, `offset`), and `start` is where in a larger file the archive is to be put.
 */
// prettier-ignore
export function writeZip(files, { stored = false, zip64 = false, comment = '', claims = {}, start = 0 } = {}) {
  const [members, entries] = [[], []];
  const narrow = (value) => [4, zip64 ? 0xffffffff : value];
  let at = start;
  for (const [path, content] of Object.entries(files)) {
    const [name, bytes] = [Buffer.from(path), Buffer.from(content)];
    const packed = stored ? bytes : deflateRawSync(bytes);
    const truth = { size: bytes.length, storedSize: packed.length, crc: crc32(bytes), method: stored ? 0 : 8, flags: 0, offset: at };
    const { size, storedSize, crc, method, flags, offset } = { ...truth, ...claims };
    const common = record([2, 45], [2, flags], [2, method], [4, 0], [4, crc], narrow(storedSize), narrow(size), [2, name.length]);
    // The two extra fields differ in length, as they do in real archives.
    const ownExtra = record([2, 1], [2, 16], [8, size], [8, storedSize]);
    const extra = zip64 ? record([2, 0xcafe], [2, 1], [1, 0], [2, 1], [2, 24], [8, size], [8, storedSize], [8, offset]) : record();
    members.push(Buffer.concat([record([4, 0x04034b50]), common, record([2, ownExtra.length]), name, ownExtra, packed]));
    entries.push(record([4, 0x02014b50], [2, 45]), common, record([2, extra.length], [6, 0], [4, 0], narrow(offset)), name, extra);
    at += members.at(-1).length;
  }
  const [directory, count] = [Buffer.concat(entries), members.length];
  const end64 = record([4, 0x06064b50], [8, 44], [4, 0], [8, 0], [8, count], [8, count], [8, directory.length], [8, at]);
  const locator = record([4, 0x07064b50], [4, 0], [8, at + directory.length], [4, 1]);
  const end = record([4, 0x06054b50], [4, 0], [2, count], [2, count], narrow(directory.length), narrow(at), [2, comment.length]);
  return Buffer.concat([...members, directory, ...(zip64 ? [end64, locator] : []), end, Buffer.from(comment)]);
}
