import { rgb } from 'd3-color';
import { interpolateMagma, interpolateRdYlGn } from 'd3-scale-chromatic';
import { encodeFragment } from '../src/link/fragment.ts';
import { App } from './support/app.ts';
import { expect, test } from './support/fixtures.ts';
import { HOLE, NDVI, SIZE } from './support/scene.ts';

const LAND = [244, 244, 241];
const QUARTER_CELLS = [
  [150, 150],
  [450, 150],
  [150, 450],
  [450, 450],
];

function colour(ramp, value, [low, high] = [NDVI[0], NDVI[3]]) {
  const { r, g, b } = rgb(ramp((value - low) / (high - low)));
  return [r, g, b].map(Math.round);
}

async function addNdvi(app, scene) {
  await app.drop(scene.bands);
  await app.button('NDVI').click();
  await expect(app.grid.getByRole('columnheader', { name: 'ndvi' })).toBeVisible();
  await app.is('done');
}

test('two dropped bands become NDVI with exact numbers, a true map and a link that reopens', async ({
  app,
  scene,
  context,
}) => {
  await addNdvi(app, scene);
  await expect(app.page.getByRole('status')).toContainText('9 rows');
  await expect(app.grid.getByRole('row').nth(1)).toContainText(
    /uint16.*float64.*EPSG:32617.*700000, 4252320, 707680, 4260000/,
  );
  await expect(app.grid.locator('canvas[data-state=drawn]').first()).toBeVisible();

  const valid = SIZE ** 2 - HOLE ** 2;
  const mean = (NDVI.reduce((sum, value) => sum + (value * SIZE ** 2) / 4, 0) - NDVI[0] * HOLE ** 2) / valid;
  await expect(app.figure('Valid cells')).toHaveText(valid.toLocaleString('en-US'));
  expect(Number(await app.figure('Mean').getAttribute('title'))).toBeCloseTo(mean, 12);
  await expect(app.figure('Minimum')).toHaveText('-0.5');
  await expect(app.page.getByRole('figure', { name: 'Legend' })).toHaveText('-0.50.8');

  const places = [...QUARTER_CELLS, [30, 30]].map(([col, row]) => scene.lonLat(col, row));
  await app.shows(places, [...NDVI.map((value) => colour(interpolateRdYlGn, value)), LAND]);

  await app.button('Style').click();
  await app.page.getByLabel('Colours').selectOption('magma');
  await app.page.getByLabel('Stretch').selectOption('fixed');
  await app.page.getByLabel('Low end').fill('-1');
  await app.page.getByLabel('High end').fill('1');
  await app.button('Zoom out').click();
  const before = app.link!.view!.zoom;
  await expect.poll(() => app.link!.view!.zoom).toBeLessThan(Math.floor(before) + 1);
  await expect(app.page.locator('.map')).toHaveAttribute('aria-busy', 'false');
  await app.button('Share').click();
  const link = await app.page.getByRole('textbox', { name: 'Link' }).inputValue();
  const shared = app.link!;

  const other = new App(await context.newPage());
  await other.page.goto(link);
  await expect(other.alert).toContainText(/LC08_field_B4.TIF.*LC08_field_B5.TIF/);
  await other.add(scene.bands);
  await other.is('done');
  await expect(other.editor).toContainText('(B5 - B4) / (B5 + B4) AS ndvi');
  await other.shows(places, [...NDVI.map((value) => colour(interpolateMagma, value, [-1, 1])), LAND]);
  expect(other.link).toEqual(shared);
});

test('close up, cells lie where GDAL puts them and tiles meet without a seam', async ({ app, scene, site }) => {
  await addNdvi(app, scene);
  const goTo = async (col, row) => {
    await expect.poll(() => app.link?.layers[0]?.columns).toEqual(['ndvi']);
    const [longitude, latitude] = scene.lonLat(col, row);
    const layers = [{ ...app.link!.layers[0], outlines: false }];
    await app.page.goto(site + encodeFragment({ ...app.link!, layers, view: { longitude, latitude, zoom: 16 } }));
  };
  await goTo(300, 300);
  const corner = [
    [299, 299],
    [300, 299],
    [299, 300],
    [300, 300],
  ].map(([col, row]) => scene.lonLat(col, row));
  await app.shows(
    corner,
    NDVI.map((value) => colour(interpolateRdYlGn, value)),
  );

  await goTo(256, 256);
  const acrossTileEdges = Array.from({ length: 200 }, (_, step) => scene.lonLat(252 + step / 25, 252 + step / 25));
  await app.shows(
    acrossTileEdges,
    acrossTileEdges.map(() => colour(interpolateRdYlGn, NDVI[0])),
  );
});

test('hovering gives the true cell, and selection goes both ways', async ({ app, scene }) => {
  await addNdvi(app, scene);
  const readout = app.page.getByLabel('Cell under the pointer');
  const hover = async (col, row) => {
    const { x, y } = await app.screenPoint(scene.lonLat(col, row));
    await app.page.mouse.move(x, y);
    return { x, y };
  };
  await app.shows([scene.lonLat(450, 450)], [colour(interpolateRdYlGn, NDVI[3])]);
  await hover(30, 30);
  await expect(readout).toContainText('ndviNoData');
  const { x, y } = await hover(400, 560);
  await expect(readout).toContainText('ndvi0.8');

  await app.page.mouse.click(x, y);
  await expect(app.grid.getByRole('row', { selected: true })).toHaveAttribute('aria-rowindex', '9');
  await expect(app.grid.getByRole('row', { selected: true })).toBeInViewport();

  await app.grid.press('Home');
  const acrossEdge = [-3, -2, -1, 0, 1, 2].map((step) => scene.lonLat(256 + step, 128));
  await expect
    .poll(async () => (await app.coloursAt(acrossEdge)).some(([r, g, b]) => r < 90 && g > 180 && b > 210))
    .toBe(true);
});

test('a formula adds a column, and a wrong one changes nothing', async ({ app, scene }) => {
  await addNdvi(app, scene);
  const script = await app.editor.innerText();
  await app.page.getByLabel('Name of the new column').fill('lush');
  await app.page.getByLabel('Formula').fill('ndvy > 0.25');
  await app.button('Add column').click();
  await expect(app.alert).toContainText('Did you mean ndvi?');
  expect(await app.editor.innerText()).toBe(script);

  await app.page.getByLabel('Formula').fill('ndvi > 0.25');
  await app.button('Add column').click();
  await expect(app.figure('Mean')).toHaveText(String(Number((SIZE ** 2 / 2 / (SIZE ** 2 - HOLE ** 2)).toPrecision(7))));
  await expect(app.alert).toHaveCount(0);
});
