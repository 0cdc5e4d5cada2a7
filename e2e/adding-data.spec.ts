import { expect, test } from './support/fixtures.ts';

const headers = (app) => app.grid.getByRole('columnheader');

test('the sample opens with no network, and says that it is synthetic', async ({ app }) => {
  await app.is('idle');
  await app.button('Try the sample').click();
  await app.is('done');
  await expect(app.editor).toContainText('Synthetic');
  await expect(app.page.getByLabel('Column on the map')).toHaveValue('-1');
  await expect(app.figure('Valid cells')).toHaveText((4 * 768 ** 2).toLocaleString('en-US'));
});

test('a dropped folder becomes one scene, whatever else it holds', async ({ app, scene }) => {
  await app.drop([scene.path('product')]);
  await expect(headers(app)).toHaveText(['B4', 'B5', 'CRS', 'Extent']);
  await expect(app.editor).toContainText("'product/LC08_field_B5.TIF' AS B5");
});

test('bands that are added one at a time still become one row', async ({ app, scene }) => {
  await app.add(scene.bands[0]);
  await app.is('done');
  await app.add(scene.bands[1]);
  await expect(headers(app)).toHaveText(['B4', 'B5', 'CRS', 'Extent']);
});

test('a catalog asks for its files, and runs when they come', async ({ app, scene }) => {
  await app.add(scene.path('catalog.csv'));
  await expect(app.alert).toContainText(/LC08_field_B[45].TIF has not been added/);
  await app.add(scene.bands);
  await expect(headers(app)).toHaveText(['day', 'red', 'nir', 'CRS', 'Extent']);
  await app.is('done');
});

test('the URL of a catalog opens its scenes', async ({ app, bucket }) => {
  await app.page.getByLabel('URL of a raster or catalog').fill(`${bucket.url}/catalog.csv`);
  await app.page.keyboard.press('Enter');
  await expect(app.figure('Maximum')).toHaveText('3000');
  await expect(app.grid).toContainText('2024-05-01');
});

test('a colour image is drawn as a composite', async ({ app, scene }) => {
  await app.add(scene.path('colour.tif'));
  await expect(headers(app)).toHaveText(['red', 'green', 'blue', 'CRS', 'Extent']);
  await app.shows(
    [scene.lonLat(150, 150), scene.lonLat(450, 450)],
    [
      [255, 0, 255],
      [0, 255, 0],
    ],
  );
});

test('a raster with no CRS shows in its own pixels', async ({ app, scene }) => {
  await app.add(scene.path('nowhere.tif'));
  await expect(app.page.getByText('shown in their own pixels')).toBeVisible();
  await expect(app.grid).toContainText('0, 0, 256, 256');
  await app.shows(
    [
      [0.3, -0.3],
      [1.5, -1.5],
    ],
    [
      [253, 231, 37],
      [68, 1, 84],
    ],
  );
});

test('a raster with only control points computes, and is refused for the map with that reason', async ({
  app,
  scene,
}) => {
  await app.add(scene.path('control-points.tif'));
  await expect(app.page.getByText('cannot be put on the map: their file has only ground control points')).toBeVisible();
  await expect(app.figure('Maximum')).toHaveText('3000');
});

test('a raster with a palette is drawn in its own colours', async ({ app, scene }) => {
  await app.add(scene.path('classes.tif'));
  await app.shows(
    [scene.lonLat(150, 150), scene.lonLat(450, 450)],
    [
      [200, 30, 90],
      [10, 120, 250],
    ],
  );
  await expect(app.page.getByRole('figure', { name: 'Legend' })).toHaveText('01');
});

test('the bands of one column are drawn as a composite', async ({ app, scene, bucket }) => {
  await app.run(`SELECT * FROM load_raster('${bucket.url}/colour.tif')`);
  await app.shows(
    [scene.lonLat(150, 150), scene.lonLat(450, 450)],
    [
      [255, 0, 255],
      [0, 255, 0],
    ],
  );
});

test("new files keep the person's own script", async ({ app, scene }) => {
  await app.run('SELECT 6 * 7 AS mine');
  await app.is('done');
  await app.add(scene.path('plain.tif'));
  await expect(headers(app)).toHaveText(['b1', 'CRS', 'Extent']);
  await expect(app.editor).toContainText('SELECT 6 * 7 AS mine;');
});

test('an unreadable file is named, and does not spoil the next', async ({ app, scene }) => {
  await app.add(scene.bands[0]);
  await app.is('done');
  await app.add(scene.path('login.tif'));
  await expect(app.alert).toContainText('login.tif is an HTML page');
  await expect(app.grid).toContainText('EPSG:32617');
  await app.add(scene.bands[1]);
  await expect(headers(app)).toHaveText(['B4', 'B5', 'CRS', 'Extent']);
});
