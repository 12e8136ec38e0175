import { setImmediate as turn } from 'node:timers/promises';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { systemClock } from '../../../../src/base/clock';
import { resolveFormat } from '../../../../src/codec/framing/format/format';
import { DEFAULTS } from '../../../../src/codec/framing/format/defaults';
import { FrameReader } from '../../../../src/codec/framing/reader';
import { FrameWriter } from '../../../../src/codec/framing/writer';
import { hex } from './decode';

beforeEach(() => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
});
afterEach(() => {
  vi.useRealTimers();
});

function open(settings = {}, onSend = () => {}) {
  const all: any = { ...DEFAULTS, lengthBytes: 1, output: 'string', ...settings };
  const sent: any[] = [];
  const errors: any[] = [];
  const report = ({ code, message }, source) => errors.push({ ...source, code, text: message });
  const send = (source, contents) => {
    sent.push({ ...source, ...contents });
    onSend();
  };
  const Framer = all.pieceBytes ? FrameWriter : FrameReader;
  const framer: any = new Framer(resolveFormat(all), all, { send, report }, systemClock);
  async function give(payload: string | Buffer | undefined, more = {}) {
    const message = { payload: typeof payload === 'string' ? hex(payload) : payload, ...more };
    try {
      await framer.receive(message);
    } catch (error: any) {
      report(error, message);
    }
  }
  const texts = () => sent.map(({ payload }) => payload);
  return { framer, give, sent, errors, texts, codes: () => errors.map(({ code }) => code) };
}

const session = (id: string) => ({ _session: { type: 'tcp', id } });
const tinyFrames = (count: number) => Buffer.from('\x01a'.repeat(count));

describe('streams', () => {
  it.each([
    [
      { ...session('1'), topic: 't', device: { id: 'd' } },
      { ...session('2'), topic: 't', device: { id: 'd' } },
    ],
    [
      { device: { id: 1 }, topic: 't' },
      { device: { id: 2 }, topic: 't' },
    ],
    [
      { topic: 'a', ip: 'x', port: 1 },
      { topic: 'b', ip: 'x', port: 1 },
    ],
    [
      { topic: '', ip: 'x', port: 1 },
      { topic: '', ip: 'x', port: 2 },
    ],
    [
      { ip: 'x', port: 1 },
      { ip: 'y', port: 1 },
    ],
    [{ port: '/dev/ttyS0' }, { port: '/dev/ttyS1' }],
    [{ topic: 'same' }, { device: { id: 'same' } }],
  ])('keeps %j apart from %j', async (one, two) => {
    const { give, sent, framer } = open();
    await give('0261', one);
    await give('0263', two);
    await give('62', one);
    await give('64', two);
    expect(sent).toEqual([
      { ...one, payload: 'ab' },
      { ...two, payload: 'cd' },
    ]);
    expect([framer.openStreams, vi.getTimerCount()]).toEqual([0, 0]);
  });

  it('reports a partial frame after a silence, not while it trickles in', async () => {
    const { give, errors, texts } = open({ timeoutMs: 1000 });
    for (const piece of ['05', '61', '62']) {
      await give(piece, { topic: 't' });
      vi.advanceTimersByTime(999);
    }
    expect(errors).toEqual([]);
    vi.advanceTimersByTime(1);
    expect(errors).toMatchObject([{ code: 'PARTIAL_FRAME', topic: 't', payload: hex('056162') }]);
    await give('0163', { topic: 't' });
    expect(texts()).toEqual(['c']);
  });

  it('resets one stream or all, and keeps reset off the frames, where it would close a connection', async () => {
    const { give, errors, sent } = open();
    for (const topic of 'abc') await give('05', { topic });
    await give('0161', { topic: 'b', reset: true });
    expect(sent).toEqual([{ topic: 'b', payload: 'a' }]);
    await give(undefined, { reset: true });
    expect(errors.map(({ topic, code }) => topic + code)).toEqual(
      ['b', 'a', 'c'].map((id) => `${id}PARTIAL_FRAME`),
    );
  });

  it('stays lost until a reset, for which the caught message will do', async () => {
    const { give, codes, texts, errors } = open({ maxFrameBytes: 5 });
    await give('0161 09');
    vi.advanceTimersByTime(10 * DEFAULTS.timeoutMs);
    await give('0162');
    await give(errors[0].payload, { error: {}, reset: true });
    await give('0163');
    expect([codes(), texts()]).toEqual([
      ['FRAME_TOO_LARGE', 'STREAM_LOST'],
      ['a', 'c'],
    ]);
  });

  it('lets the bytes that a disconnect overtook arrive first', async () => {
    const { give, framer, errors, texts } = open({ timeoutMs: 0 });
    await give('0261', session('1'));
    framer.noteStatus({ event: 'disconnect', ...session('1') });
    vi.advanceTimersByTime(400);
    await give('62 02', session('1'));
    vi.advanceTimersByTime(400);
    await give('6364 07', session('1'));
    vi.advanceTimersByTime(1000);
    expect(texts()).toEqual(['ab', 'cd']);
    expect(errors).toMatchObject([{ payload: hex('07'), text: expect.stringContaining('disconnected') }]);
  });

  it('takes both outputs of a GATT node, and those of a Status node', async () => {
    const { give, errors, framer } = open();
    const device = { id: 'd' };
    await give(undefined, { device, event: 'connected' });
    await give(undefined, { device, event: 'notification', payload: { uart: hex('05') } });
    await give(undefined, { device, event: 'notification', payload: { heartRate: 60 } });
    await give(undefined, { device, event: 'readings', payload: { battery: 5 } });
    await give(undefined, { device, event: 'disconnected' });
    await give('06', session('1'));
    await give(undefined, { status: { event: 'disconnect', ...session('1') } });
    vi.advanceTimersByTime(500);
    expect(errors).toMatchObject([{ device, payload: hex('05') }, { payload: hex('06') }]);
    expect(framer.openStreams).toBe(0);
  });
});

describe('bounds', () => {
  it('drops the stalest stream, and does not mistake its next bytes for a header', async () => {
    const { give, errors, framer } = open({ maxStreams: 2 });
    for (const topic of 'abac') await give('05', { topic });
    await give('0161', { topic: 'b' });
    expect(errors.slice(0, 2)).toMatchObject([
      { topic: 'b', code: 'PARTIAL_FRAME', text: expect.stringContaining('maxStreams') },
      { topic: 'b', code: 'STREAM_LOST' },
    ]);
    expect(framer.openStreams).toBe(2);
  });

  it('drops the stream that holds most, which then skips the rest of its line', async () => {
    const { give, errors, texts } = open({ format: 'lines', maxHeldBytes: 5 });
    await give('61', { topic: 'small' });
    await give('6262626262', { topic: 'large' });
    await give('620a 630a', { topic: 'large' });
    await give('0a', { topic: 'small' });
    expect(texts()).toEqual(['c', 'a']);
    expect(errors).toMatchObject([{ topic: 'large', code: 'PARTIAL_FRAME' }, { code: 'BYTES_SKIPPED' }]);
  });

  it('spreads many tiny frames over turns, in order, though the sender reuses its buffers', async () => {
    const { give, sent, texts } = open();
    const pieces = [tinyFrames(20_000), hex('0162')];
    const done = Promise.all(pieces.map((piece) => give(piece)));
    for (const piece of pieces) piece.fill(0);
    for (let before = 0; before < 20_001; await turn()) {
      expect(sent.length - before).toBeLessThan(2500);
      before = sent.length;
    }
    await done;
    expect(texts().join('')).toBe(`${'a'.repeat(20_000)}b`);
  });

  it.each([
    [{ format: 'cobs' }, 0],
    [{ format: 'slip' }, 'dbc0'],
    [{ format: 'lines', output: 'json' }, 10],
    [{ format: 'custom', magic: 'aa', maxFrameBytes: 9 }, 0xaa],
    [{ format: 'custom', magic: 'aa', checksum: 'crc32' }, 0xaa],
  ])('spreads noise in %j over turns', async (settings, fill) => {
    const { give, sent } = open(settings);
    let turns = 0;
    let finished = false;
    void give(Buffer.alloc(200_000, fill, 'hex')).then(() => (finished = true));
    for (; !finished; turns++) await turn();
    expect(turns).toBeGreaterThan(4);
    expect(sent).toEqual([]);
  });

  it('ends a turn early when sending is slow', async () => {
    const { give, sent } = open({}, () => vi.advanceTimersByTime(4));
    const done = give(tinyFrames(10));
    expect(sent).toHaveLength(3);
    await done;
  });

  it('refuses what finds no room to wait, and knows of the gap', async () => {
    const { give, codes } = open({ maxHeldBytes: 5000 });
    await Promise.all([give(tinyFrames(2000)), give(tinyFrames(2000))]);
    await give('0161');
    expect(codes()).toEqual(['OVERLOADED', 'STREAM_LOST']);
  });

  it('counts the faults of one message beyond a hundred', async () => {
    const { give, errors } = open({ output: 'json' });
    await give(tinyFrames(500));
    expect(errors).toHaveLength(101);
    expect(errors[100].text).toContain('399 more faults');
  });

  it('keeps the order when its output comes straight back', async () => {
    let echoes = 1;
    const { give, texts } = open({}, () => void (echoes-- > 0 && give('0162')));
    await give(tinyFrames(3000));
    await expect.poll(() => texts().join('')).toBe(`${'a'.repeat(3000)}b`);
  });

  it('leaves nothing running when stopped', async () => {
    const { give, framer, sent } = open();
    await give('05', session('1'));
    framer.noteStatus({ event: 'disconnect', ...session('1') });
    const done = give(tinyFrames(5000));
    expect(framer.stop()).toEqual({ bytes: 1, messages: 1 });
    const count = sent.length;
    await Promise.all([done, turn()]);
    expect([sent.length, vi.getTimerCount()]).toEqual([count, 0]);
  });

  it('sends the pieces of a long frame over turns, before those of the next', async () => {
    const { give, sent, texts } = open({ format: 'lines', pieceBytes: 20 });
    const done = Promise.all([give(Buffer.alloc(100_000, 'a')), give('62')]);
    expect(sent.length).toBeLessThan(1100);
    await done;
    expect(Buffer.concat(texts()).toString()).toBe(`${'a'.repeat(100_000)}\nb\n`);
    expect(Math.max(...texts().map(({ length }) => length))).toBe(20);
  });
});
