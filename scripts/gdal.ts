// GDAL, compiled to WebAssembly by gdal3.js, for writing the sample, building the EPSG tables and answering tests.

import { createRequire } from 'node:module';
import { dirname, relative } from 'node:path';

type Argument = string | number;

type Emscripten = {
  ccall(name: string, returns: string | null, types: string[], args: Argument[]): unknown;
  _malloc(bytes: number): number;
  stringToUTF8(text: string, pointer: number, capacity: number): void;
  setValue(pointer: number, value: number, type: 'i32'): void;
  getValue(pointer: number, type: 'i32'): number;
  FS: { writeFile(path: string, data: Uint8Array | string): void; readFile(path: string): Uint8Array };
};

export type Samples =
  Uint8Array | Int8Array | Uint16Array | Int16Array | Uint32Array | Int32Array | Float32Array | Float64Array;

export type Image = Readonly<{
  width: number;
  height: number;
  bands: readonly Samples[];
  crs?: string;
  /** In GDAL's order: x, x per column, x per row, y, y per column, y per row. */
  geoTransform?: readonly number[];
  noData?: number | string;
}>;

const VECTOR = 4;

function gdalType(samples: Samples): string {
  return samples instanceof Uint8Array ? 'Byte' : samples.constructor.name.replace('Array', '').replace('Uint', 'UInt');
}

export class Gdal {
  private readonly module: Emscripten;

  private constructor(module: Emscripten) {
    this.module = module;
  }

  static async load(): Promise<Gdal> {
    const require = createRequire(import.meta.url);
    const path = relative(process.cwd(), dirname(require.resolve('gdal3.js/dist/package/gdal3.node.js')));
    const start = require('gdal3.js/node') as (options: object) => Promise<{ Module: Emscripten }>;
    const quiet = (): void => {};
    return new Gdal((await start({ path, logHandler: quiet, errorHandler: quiet })).Module);
  }

  /** Paths are in GDAL's own file system, where /tmp is writable. */
  write(path: string, data: Uint8Array | string): void {
    this.module.FS.writeFile(path, data);
  }

  read(path: string): Uint8Array {
    return this.module.FS.readFile(path);
  }

  /** As `--config` does. */
  configure(name: string, value: string): void {
    this.call('CPLSetConfigOption', name, value);
  }

  /** Runs gdal_translate. */
  translate(source: string, target: string, options: readonly string[]): Uint8Array {
    return this.convert('GDALTranslate', target, options, (settings) => [target, this.open(source), settings, 0]);
  }

  /** Runs gdalwarp. */
  warp(source: string, target: string, options: readonly string[]): Uint8Array {
    const sources = (): number => this.pointers([this.open(source)]);
    return this.convert('GDALWarp', target, ['-overwrite', ...options], (settings) => [
      target,
      0,
      1,
      sources(),
      settings,
      0,
    ]);
  }

  /** Writes an image in the format that gdal_translate's options ask for. */
  encode(
    { width, height, bands, crs, geoTransform, noData }: Image,
    options: readonly string[],
    target = '/tmp/encoded.tif',
  ): Uint8Array {
    const sources = bands.map((samples, index) => {
      this.write(`/tmp/band${index}.raw`, new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength));
      return `<VRTRasterBand dataType="${gdalType(samples)}" band="${index + 1}" subClass="VRTRawRasterBand">
        <SourceFilename>/tmp/band${index}.raw</SourceFilename>
        ${noData === undefined ? '' : `<NoDataValue>${noData}</NoDataValue>`}
      </VRTRasterBand>`;
    });
    const position = geoTransform ? `<GeoTransform>${geoTransform.join()}</GeoTransform>` : '';
    const body = `${crs ? `<SRS>${crs}</SRS>` : ''}${position}${sources.join('')}`;
    this.write('/tmp/image.vrt', `<VRTDataset rasterXSize="${width}" rasterYSize="${height}">${body}</VRTDataset>`);
    return this.translate('/tmp/image.vrt', target, options);
  }

  /** Runs gdalinfo. */
  info(path: string, options: readonly string[]): string {
    const dataset = this.open(path);
    const report = this.text('GDALInfo', dataset, this.call('GDALInfoOptionsNew', this.strings(options), 0));
    this.call('GDALClose', dataset);
    return report;
  }

  /** The rows of an SQL query on a database. */
  query<Row>(path: string, sql: string): Row[] {
    const target = `/tmp/rows${Math.random()}.json`;
    const sources = this.pointers([this.call('GDALOpenEx', path, VECTOR, 0, 0, 0)]);
    const options = ['-f', 'GeoJSON', '-sql', sql];
    const json = this.convert('GDALVectorTranslate', target, options, (settings) => [
      target,
      0,
      1,
      sources,
      settings,
      0,
    ]);
    const { features } = JSON.parse(new TextDecoder().decode(json)) as { features: { properties: Row }[] };
    return features.map(({ properties }) => properties);
  }

  /** A CRS as a PROJ string, if it has one. */
  projString(crs: string): string | undefined {
    this.write(
      '/tmp/crs.vrt',
      `<VRTDataset rasterXSize="1" rasterYSize="1"><SRS>${crs}</SRS><VRTRasterBand/></VRTDataset>`,
    );
    return /'(\+proj=.+)'/.exec(this.info('/tmp/crs.vrt', ['-proj4']))?.[1];
  }

  /** Moves a point between CRSs, with x first in both. NaN where PROJ cannot. */
  transform(from: string, to: string, [x, y]: readonly [number, number]): [number, number] {
    const TRADITIONAL_AXES = 0;
    const [source, target] = [from, to].map((crs) => {
      const reference = this.call('OSRNewSpatialReference', 0);
      this.call('OSRSetFromUserInput', reference, crs);
      this.call('OSRSetAxisMappingStrategy', reference, TRADITIONAL_AXES);
      return reference;
    });
    const point = this.module._malloc(16);
    const coordinates = (): Float64Array =>
      (this.module as unknown as { HEAPF64: Float64Array }).HEAPF64.subarray(point / 8);
    coordinates().set([x, y]);
    const transformation = this.call('OCTNewCoordinateTransformation', source!, target!);
    if (!transformation || !this.call('OCTTransform', transformation, 1, point, point + 8, 0))
      coordinates().set([NaN, NaN]);
    this.call('OCTDestroyCoordinateTransformation', transformation);
    for (const reference of [source!, target!]) this.call('OSRDestroySpatialReference', reference);
    return [coordinates()[0]!, coordinates()[1]!];
  }

  private convert(
    tool: string,
    target: string,
    options: readonly string[],
    args: (settings: number) => Argument[],
  ): Uint8Array {
    this.opened = [];
    const settings = this.call(`${tool === 'GDALWarp' ? 'GDALWarpApp' : tool}OptionsNew`, this.strings(options), 0);
    const result = settings && this.call(tool, ...args(settings));
    if (!result) throw new Error(`${tool}: ${this.text('CPLGetLastErrorMsg')}`);
    for (const dataset of [result, ...this.opened]) this.call('GDALClose', dataset);
    return this.read(target);
  }

  private opened: number[] = [];

  private open(path: string): number {
    const dataset = this.call('GDALOpen', path, 0);
    if (!dataset) throw new Error(this.text('CPLGetLastErrorMsg'));
    this.opened.push(dataset);
    return dataset;
  }

  private call(name: string, ...args: Argument[]): number {
    return this.module.ccall(
      name,
      'number',
      args.map((arg) => typeof arg),
      args,
    ) as number;
  }

  private text(name: string, ...args: Argument[]): string {
    return this.module.ccall(
      name,
      'string',
      args.map((arg) => typeof arg),
      args,
    ) as string;
  }

  /** A C array that ends with a null. */
  private pointers(values: readonly number[]): number {
    const array = this.module._malloc(4 * values.length + 4);
    [...values, 0].forEach((value, index) => this.module.setValue(array + 4 * index, value, 'i32'));
    return array;
  }

  private strings(texts: readonly string[]): number {
    return this.pointers(
      texts.map((text) => {
        const capacity = text.length * 3 + 1;
        const pointer = this.module._malloc(capacity);
        this.module.stringToUTF8(text, pointer, capacity);
        return pointer;
      }),
    );
  }
}
