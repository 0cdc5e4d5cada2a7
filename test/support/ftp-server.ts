import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { namesIn } from './loopback.ts';

/**
 * A passive-mode FTP server on loopback. `quirks` may be changed later:
 *
 * - `password`: refuse any other
 * - `lacks`: commands that it does not have
 * - `dropAfter`: bytes after which each transfer breaks off
 * - `modified`: the time of every file
 */
export async function serveFtp(files, quirks = {}) {
  const commands = [];
  const sockets = new Set();
  const track = (socket) => (sockets.add(socket), socket.setNoDelay().on('error', () => {}));
  const server = createServer((control) => {
    const say = (line) => control.write(`${line}\r\n`);
    let [folder, offset] = ['', 0];
    let connection: Promise<Socket[]>;
    const transfer = async (bytes) => {
      const [data] = await connection;
      say('150 Sending');
      const sent = bytes.subarray(0, quirks.dropAfter);
      track(data).end(sent, () => setTimeout(() => say(sent.length < bytes.length ? '426 Broken' : '226 Done'), 5));
    };
    const ifFound = (answer) => (path) => (path in files ? answer(Buffer.from(files[path])) : say('550 No such file'));
    const handlers = {
      USER: () => say('331 Password'),
      PASS: (password) => say(!quirks.password || password === quirks.password ? '230 In' : `530 Not ${password}`),
      TYPE: () => say('200 Binary'),
      SIZE: ifFound(({ length }) => say(`213 ${length}`)),
      MDTM: ifFound(() => say(`213 ${quirks.modified ?? 20_250_101_000_000}`)),
      REST: (at) => ((offset = Number(at)), say('350 Go on')),
      CWD: (path) => say(namesIn(files, (folder = path)).length > 0 ? '250 There' : '550 No such folder'),
      async EPSV() {
        const passive = createServer(() => passive.close());
        control.on('close', () => passive.close());
        connection = once(passive, 'connection');
        await once(passive.listen(0, '127.0.0.1'), 'listening');
        say(`229 Passive (|||${passive.address().port}|)`);
      },
      RETR: ifFound((file) => transfer(file.subarray(offset))),
      LIST() {
        const line = (name) =>
          `${name.endsWith('/') ? 'd' : '-'}rw-r--r-- 1 ftp ftp 1 Jan 01 2025 ${name.replace('/', '')}`;
        return transfer(Buffer.from(`${namesIn(files, folder).map(line).join('\r\n')}\r\n`));
      },
    };
    createInterface(track(control))
      .on('error', () => {})
      .on('line', (line) => {
        const [, verb, argument] = /^(\w+) ?(.*)/.exec(line);
        commands.push(line);
        if (handlers[verb] && !quirks.lacks?.includes(verb)) void handlers[verb](argument);
        else say('502 No such command');
      });
    say('220 Ready');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    commands,
    host: `127.0.0.1:${server.address().port}`,
    close: () => (server.close(), sockets.forEach((socket) => socket.destroy())),
  };
}
