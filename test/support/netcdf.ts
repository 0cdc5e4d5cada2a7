// Writers of small NetCDF files, since gdal3.js has no NetCDF driver.
//
// A file is { dimensions: { name: length }, unlimited, attributes, variables: { name: variable } }, and a variable is
// { dimensions: [name], values: typed array, attributes }. An attribute is text, a number, numbers or a typed array.

const CLASSIC_TYPES = [
  undefined,
  Int8Array,
  String,
  Int16Array,
  Int32Array,
  Float32Array,
  Float64Array,
  Uint8Array,
  Uint16Array,
  Uint32Array,
  BigInt64Array,
  BigUint64Array,
];

const typed = (value) => (ArrayBuffer.isView(value) ? value : Float64Array.from([value].flat()));
const pad = (bytes) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);

function bigEndian(values) {
  const bytes = Buffer.from(values.slice().buffer);
  return values.BYTES_PER_ELEMENT === 1 ? bytes : bytes[`swap${values.BYTES_PER_ELEMENT * 8}`]();
}

/** `version` is 1, 2 or 5. */
export function writeClassic(file, version = 1): Uint8Array {
  const { dimensions, unlimited } = file;
  const integer = (value, wide = false) => bigEndian(wide ? BigUint64Array.of(BigInt(value)) : Uint32Array.of(value));
  const count = (value) => integer(value, version === 5);
  const text = (value) => [count(Buffer.byteLength(value)), pad(Buffer.from(value))];
  const list = (tag, items) => [integer(items.length > 0 ? tag : 0), count(items.length), items];
  const typeOf = (values) => integer(CLASSIC_TYPES.indexOf(values.constructor));
  const numbers = (values) => [typeOf(values), count(values.length), pad(bigEndian(values))];
  const attribute = ([name, value]) => [
    text(name),
    typeof value === 'string' ? [typeOf(value), text(value)] : numbers(typed(value)),
  ];
  const attributes = (owner) => list(12, Object.entries(owner.attributes ?? {}).map(attribute));

  const variables = Object.keys(file.variables).map((name) => ({ name, offset: 0, ...file.variables[name] }));
  const inRecords = variables.filter((variable) => unlimited && variable.dimensions[0] === unlimited);
  const records = dimensions[unlimited] ?? 0;
  const stored = (variable, record = 0) => {
    if (!inRecords.includes(variable)) return pad(bigEndian(variable.values));
    const step = variable.values.length / records;
    const bytes = bigEndian(variable.values.subarray(record * step, (record + 1) * step));
    return inRecords.length > 1 ? pad(bytes) : bytes;
  };
  const describe = (variable) => [
    text(variable.name),
    count(variable.dimensions.length),
    variable.dimensions.map((name) => count(Object.keys(dimensions).indexOf(name))),
    attributes(variable),
    typeOf(variable.values),
    count(pad(stored(variable)).length),
    integer(variable.offset, version > 1),
  ];
  const lengths = Object.keys(dimensions).map((name) => [text(name), count(name === unlimited ? 0 : dimensions[name])]);
  const header = () => {
    const parts = [count(records), list(10, lengths), attributes(file), list(11, variables.map(describe))];
    return Buffer.concat([Buffer.from([67, 68, 70, version]), ...parts.flat(9)]);
  };

  const fixed = variables.filter((variable) => !inRecords.includes(variable));
  let offset = header().length;
  for (const variable of [...fixed, ...inRecords]) {
    variable.offset = offset;
    offset += stored(variable).length;
  }
  const steps = Array.from({ length: records }, (_, record) => inRecords.map((variable) => stored(variable, record)));
  return new Uint8Array(Buffer.concat([header(), ...fixed.map((variable) => stored(variable)), ...steps.flat()]));
}

/** A variable may also have `chunks`, and a name with groups. Chunked variables are deflated. */
export async function writeNetCdf4(file, libver = 'v108'): Promise<Uint8Array> {
  const { File, ready } = await import('h5wasm');
  const { FS } = await ready;
  const hdf5 = new File('/written.nc', 'w', { track_order: true, libver: [libver as 'latest', 'latest'] });
  const describe = (target, owner) => {
    for (const [name, value] of Object.entries(owner.attributes ?? {})) {
      target.create_attribute(name, typeof value === 'string' ? value : typed(value));
    }
  };
  const create = (name, variable) => {
    const group = name.split('/').slice(0, -1).join('/');
    if (group && !hdf5.keys().includes(group)) hdf5.create_group(group, true);
    const shape = variable.dimensions.map((dimension) => file.dimensions[dimension]);
    const chunking = variable.chunks && { chunks: variable.chunks, compression: 'gzip' };
    const array = hdf5.create_dataset({ name, data: variable.values, shape, ...chunking });
    describe(array, variable);
    return array;
  };

  describe(hdf5, file);
  for (const name of Object.keys(file.dimensions)) {
    const coordinates = file.variables[name];
    const scale = create(name, coordinates ?? { dimensions: [name], values: new Float32Array(file.dimensions[name]) });
    scale.make_scale(coordinates ? name : 'This is a netCDF dimension but not a netCDF variable.');
  }
  for (const name of Object.keys(file.variables).filter((key) => !(key in file.dimensions))) {
    const array = create(name, file.variables[name]);
    file.variables[name].dimensions.forEach((dimension, axis) => array.attach_scale(axis, dimension));
  }
  hdf5.close();
  const bytes = FS.readFile('/written.nc') as Uint8Array;
  FS.unlink('/written.nc');
  return bytes;
}

export function steps(first, step, length) {
  return Array.from({ length }, (_, index) => first + index * step);
}

const UNITS = { lat: 'degrees_north', lon: 'degrees_east', time: 'days since 2020-01-01', x: 'm', y: 'm' };

/**
 * A file with one variable, `v`, whose values count from 0 unless given. `axes` maps each dimension to its coordinates,
 * to { values, attributes }, or to a bare length. `mapping` holds the attributes of a grid mapping.
 */
export function gridFile(axes, { mapping, ...variable }: Record<string, unknown> = {}) {
  const [dimensions, variables] = [{}, {}] as [Record<string, number>, Record<string, object>];
  for (const name of Object.keys(axes)) {
    const axis = axes[name];
    const values = Array.isArray(axis) ? Float64Array.from(axis) : axis.values;
    dimensions[name] = values?.length ?? axis;
    const attributes = { ...(UNITS[name] && { units: UNITS[name] }), ...axis.attributes };
    if (values) variables[name] = { dimensions: [name], values: typed(values), attributes };
  }
  if (mapping) variables['crs'] = { dimensions: [], values: Int32Array.of(0), attributes: mapping };
  const cells = Object.values(dimensions).reduce((a, b) => a * b);
  const attributes = { ...(variable['attributes'] as object), ...(mapping ? { grid_mapping: 'crs' } : {}) };
  const values = variable['values'] ?? Float32Array.from(steps(0, 1, cells));
  variables['v'] = { dimensions: Object.keys(axes), ...variable, values, attributes };
  return { dimensions, variables };
}
