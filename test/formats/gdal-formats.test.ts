import { expect, test } from 'vitest';
import { withGdal } from '../../src/formats/gdal/session.ts';
import { bandsAmong, openAmong } from '../support/file-sets.ts';
import { gdal } from '../support/gdal.ts';
import { firstDifference } from '../support/random.ts';
import { noisyImage } from '../support/rasters.ts';
import { OTHER_RASTERS, otherSamples, writeWithCompanions } from '../support/samples-other.ts';

const samples = await otherSamples();
const WRITTEN = Array.from({ length: 40 * 36 }, (_, at) => (at * 37) % 1000 || NaN);

function without(name) {
  return Object.fromEntries(Object.entries(samples).filter(([other]) => other !== name));
}

function virtual(source, band = '', dataset = '') {
  return `<VRTDataset rasterXSize="40" rasterYSize="36">${dataset}<VRTRasterBand dataType="UInt16" band="1">${band}
    <SimpleSource><SourceFilename relativeToVRT="1">${source}</SourceFilename></SimpleSource>
  </VRTRasterBand></VRTDataset>`;
}

test.each(OTHER_RASTERS.filter((name) => !name.endsWith('jp2')))('%s keeps its cells and position', async (name) => {
  const { grid } = await openAmong(samples, name);
  const isGrib = name.endsWith('grb2');
  expect(grid.transform).toEqual(isGrib ? [0.25, 0, 10, 0, -0.25, 50] : [10, 0, 500_000, 0, -10, 4_000_000]);
  expect(grid.crs.crsProj4).toContain(isGrib ? '+proj=longlat' : '+proj=utm +zone=33');
  expect(firstDifference((await bandsAmong(samples, name))[0], WRITTEN)).toBe(-1);
});

test.each([
  [Int8Array, 'HFA'],
  [Float64Array, 'ENVI'],
])('several bands of %o stay apart', async (Samples, format) => {
  const image = noisyImage(Samples, 9, 7, 3);
  const files = writeWithCompanions(gdal, image, `${format}.img`, ['-of', format]);
  expect(await bandsAmong(files, `${format}.img`, 3)).toEqual(image.bands.map((cells) => [...cells]));
});

test('name, scale, offset and palette are kept', async () => {
  const band = `<Description>height</Description><Scale>1.25e-20</Scale><Offset>-3</Offset>
    <ColorTable><Entry c1="1" c2="2" c3="3" c4="4"/></ColorTable>`;
  const { bands, grid } = await openAmong({ ...samples, 'a.vrt': virtual('envi.dat', band) }, 'a.vrt');
  expect(bands[0]).toMatchObject({ name: 'height', scale: 1.25e-20, offset: -3, palette: Uint8Array.of(1, 2, 3, 4) });
  expect(grid.crs).toBeNull();
});

test('a mask outranks NoData', async () => {
  const mask = `<MaskBand><VRTRasterBand dataType="Byte"><SimpleSource>
    <SourceFilename relativeToVRT="1">envi.dat</SourceFilename></SimpleSource></VRTRasterBand></MaskBand>`;
  const files = { ...samples, 'a.vrt': virtual('envi.dat', '<NoDataValue>37</NoDataValue>', mask) };
  expect(await bandsAmong(files, 'a.vrt')).toEqual([WRITTEN]);
});

test.each([
  ['imagine.img', 1],
  ['pages.mrf', 3],
  ['lines.bil', 5],
])('on a server, %s costs at most %i further requests', async (name, most) => {
  const asked = [];
  await openAmong(samples, name, { isRemote: true, asked });
  expect(asked.length).toBeLessThanOrEqual(most);
});

test.each([
  ['pages.mrf', without('pages.idx'), /pages\.mrf cannot be read .*idx/],
  ['envi.dat', without('envi.hdr'), /envi\.dat is not a raster .*\.hdr/],
  ['envi.dat', { ...samples, 'envi.dat': samples['envi.dat'].slice(0, 999) }, /envi\.dat is cut short/],
  ['lines.bil', { ...samples, 'lines.bil': samples['lines.bil'].slice(0, 999) }, /lines\.bil cannot be read/],
  ['virtual.vrt', without('imagine.img'), /virtual\.vrt cannot be read .*imagine\.img/],
  ['a.vrt', { 'a.vrt': virtual('b').replace('"40"', '"2000000000"') }, /a\.vrt claims/],
])('%s is refused when a part is missing or it claims too much (%#)', async (name, files, message) => {
  await expect(openAmong(files, name)).rejects.toThrow(message);
});

test.each(['../envi.dat', new URL('../support/jpeg2000/grey.jp2', import.meta.url).pathname])(
  'a virtual raster reaches nothing outside its folder (%#)',
  async (source) => {
    const asked = [];
    await expect(openAmong({ 'a.vrt': virtual(source) }, 'a.vrt', { asked })).rejects.toThrow('No such file');
    expect(asked.filter((name) => !/^a\./i.test(name))).toEqual([]);
  },
);

test.each([
  ['a.tif', 'Dear reader,\nthe data will follow.', 'is text'],
  ['a.tif', '%PDF-1.7\n\x01\x02', 'is a PDF'],
  ['a.zip', 'PK\x03\x04\x14\0\0\0', 'is a zip archive'],
  ['a.tif', 'II*', 'is cut short'],
  ['envi.hdr', samples['envi.hdr'], 'is only the header'],
])('%s is refused without GDAL (%#)', async (name, content, cause) => {
  // GDAL serves one caller at a time, so this would never end if the refusal needed it.
  await withGdal(() => expect(openAmong({ [name]: content }, name)).rejects.toThrow(`${name} ${cause}`));
});

test.each([
  ['spilt.img', 'spilt.ige', ['-of', 'HFA', '-co', 'USE_SPILL=YES']],
  ['geomatica.pix', 'geomatica.pix', ['-of', 'PCIDSK']],
])('%s is read when whole, and not padded when cut off', async (name, data, options) => {
  const image = noisyImage(Int16Array, 128, 256);
  const files = writeWithCompanions(gdal, image, name, options);
  expect(firstDifference((await bandsAmong(files, name))[0], image.bands[0])).toBe(-1);
  const cut = { ...files, [data]: files[data].slice(0, files[data].length * 0.6) };
  await expect(openAmong(cut, name)).rejects.toThrow(`${name} is cut short`);
});

test('a crash spoils no later file', async () => {
  await expect(withGdal((library) => library.call('GDALClose', 0x7fff_fff0))).rejects.toThrow(/out of bounds/);
  expect(await bandsAmong(samples, 'imagine.img')).toEqual([WRITTEN]);
});

test("a VRT's sources may lie in a folder below it", async () => {
  const files = {
    'a.vrt': virtual('parts/imagine.img', '<NoDataValue>0</NoDataValue>'),
    'parts/imagine.img': samples['imagine.img'],
  };
  expect(await bandsAmong(files, 'a.vrt')).toEqual([WRITTEN]);
});
