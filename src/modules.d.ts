declare module 'comlink/dist/esm/node-adapter.mjs' {
  export default function nodeEndpoint(port: object): import('comlink').Endpoint;
}

declare module 'gdal3.js/build/package/gdal3WebAssembly.js' {
  export default function start<Module>(settings: object): Promise<Module>;
}

declare module '@cornerstonejs/codec-openjpeg/decodewasmjs' {
  export default function start<Module>(settings: object): Promise<Module>;
}
