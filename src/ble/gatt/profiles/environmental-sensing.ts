import { quantity, standardProfile } from './common/standard';

const HUNDREDTHS = { size: 2, unit: 0.01 };
const WHOLE_DEGREES = { size: 1, signed: true };

export const environmentalSensing = standardProfile({
  name: 'environmental-sensing',
  label: 'Environmental Sensing',
  description:
    'Reads whichever of temperature, humidity, pressure, light, CO₂, wind and rain the device has.',
  suitsUnknown: true,
  uuid: '181a',
  intervalMs: 10_000,
  values: [
    quantity('2a6e', 'temperature', { ...HUNDREDTHS, signed: true, isUnknown: (raw) => raw === -0x8000 }),
    quantity('2a6f', 'humidity', { ...HUNDREDTHS, isUnknown: (raw) => raw > 10_000 }),
    quantity('2a6d', 'pressure', { size: 4, unit: 0.001 }),
    quantity('2afb', 'illuminance', { size: 3, unit: 0.01, isUnknown: (raw) => raw === 0xffffff }),
    quantity('2b8c', 'co2', { size: 2, isUnknown: (raw) => raw === 0xffff }),
    quantity('2a6c', 'elevation', { size: 3, signed: true, unit: 0.01 }),
    quantity('2a70', 'windSpeed', HUNDREDTHS),
    quantity('2a71', 'windDirection', HUNDREDTHS),
    quantity('2a72', 'apparentWindSpeed', HUNDREDTHS),
    quantity('2a73', 'apparentWindDirection', HUNDREDTHS),
    quantity('2a74', 'gustFactor', { size: 1, unit: 0.1 }),
    quantity('2a75', 'pollen', { size: 3 }),
    quantity('2a76', 'uvIndex', { size: 1 }),
    quantity('2a77', 'irradiance', { size: 2, unit: 0.1 }),
    quantity('2a78', 'rainfall', { size: 2 }),
    quantity('2a79', 'windChill', WHOLE_DEGREES),
    quantity('2a7a', 'heatIndex', WHOLE_DEGREES),
    quantity('2a7b', 'dewPoint', WHOLE_DEGREES),
  ],
});
