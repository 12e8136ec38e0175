import { describe, expect, it } from 'vitest';
import { fixedSensorTag, TAG_OFF, TAG_ON, TAG_READINGS } from '../../../support/bluetooth/fixed-sensortag';
import { every, gateway, pass, range } from './gateway';

describe('the CC2650 profile', () => {
  async function approved(tag, options = {}, instructions: object[] = []) {
    const parts = await gateway([tag]);
    await parts.edit(tag.address, {
      status: 'approved',
      plan: { profile: 'sensortag-cc2650', options, instructions },
    });
    return parts;
  }

  it('switches the sensors on, waits for their first values, and switches them off', async () => {
    const tag = fixedSensorTag({ warmUpMs: 1500 });
    const { values, release } = await approved(tag);
    await pass(2000);
    expect(tag.configs).toEqual(TAG_ON);
    tag.press(0b101);
    await pass(5000);
    expect(values.map(({ event, format, payload }) => [event, format, payload])).toEqual([
      ['readings', 'sensortag-cc2650', TAG_READINGS],
      ['notification', 'sensortag-cc2650', { leftKey: true, rightKey: false, reedRelay: true }],
      ['readings', 'sensortag-cc2650', TAG_READINGS],
    ]);
    await release();
    expect(tag.configs).toEqual(TAG_OFF);
  });

  it('reports darkness and frost, and leaves out a sensor that never measures', async () => {
    const tag = fixedSensorTag({ raw: { 7: '0000', 2: '00000000', 0: '00fb80ff', 4: '0cfeffcd8b01' } });
    const { payloads } = await approved(tag, { sensors: ['light', 'humidity', 'infrared', 'barometer'] });
    await pass(4000);
    expect(payloads()).toEqual([
      { illuminance: 0, objectTemperature: -10, temperature_3: -1, temperature_2: -5, pressure: 1013.25 },
    ]);
    expect(tag.configs).not.toHaveProperty('82');
  });

  it('reports heat above 42.5 °C, where the top bit is set', async () => {
    const { payloads } = await approved(fixedSensorTag({ raw: { 2: '00a00040' } }), {
      sensors: ['humidity'],
    });
    await pass(1000);
    expect(payloads()).toEqual([{ temperature: 63.13, humidity: 25 }]);
  });

  it('takes an interval, and further instructions that do not overwrite its values', async () => {
    const options = { sensors: ['battery'], intervalMs: '1000' };
    const { payloads } = await approved(fixedSensorTag(), options, [
      { ...every(1000, '2a19', 'battery'), decode: 'hex' },
    ]);
    await pass(1500);
    expect(payloads()).toEqual(range(2).map(() => ({ battery: 87, battery_2: '57' })));
  });
});
