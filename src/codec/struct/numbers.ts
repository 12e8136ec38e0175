import { Blank, type Codec, type Writer } from './cursor';
import { byteOrder, integerForm, type IntegerForm } from './integers';
import { converter } from './meaning';
import { medicalFloatCodec } from './medical-floats';
import type { Place } from './place';
import { parseSpec, SPECS, type Spec } from './schema';

/** Undefined where `type` is no kind of number. */
export function numberCodec(type: string, raw: unknown, place: Place): Codec | undefined {
  const { path, defaults } = place;
  const [, medical, suffix = ''] = /^(sfloat|medfloat16|medfloat32)(le|be)?$/.exec(type) ?? [];
  const holder = medical && integerForm(`uint${medical === 'medfloat32' ? 32 : 16}${suffix}`, path, defaults);
  if (holder) return medicalFloatCodec(holder, parseSpec(SPECS.number, raw, path), path);
  const [, bits, order] = /^float(32|64)(le|be|cdab|badc)?$/.exec(type) ?? [];
  if (bits === undefined && !integerForm(type, path, defaults)) return undefined;
  const spec = parseSpec(SPECS.number, raw, path);
  const form = integerForm(type, path, { ...defaults, sign: spec.sign ?? defaults.sign });
  if (form) return integerCodec(form, spec, place);
  const { little, swap } = byteOrder(order, defaults);
  return floatCodec(bits === '32', little, swap === 1, spec, path);
}

function integerCodec(form: IntegerForm, spec: Spec<'number'>, { path, totals }: Place): Codec {
  const meaning = converter(spec, path, form);

  function blank(writer: Writer): Blank {
    const left = new Blank(writer.locate(path), writer.reserve(path, form.width), (size, at) => {
      const end = writer.at;
      // Errors name the place of the size, not of the field that supplied it.
      writer.at = at;
      const raw = meaning.toRaw(writer, size);
      meaning.toValue(writer, raw, at);
      writer.at = end;
      form.put(writer, raw, at);
    });
    writer.blanks.push(left);
    return left;
  }

  return {
    read:
      meaning.plain && typeof form.max === 'number'
        ? form.read
        : (reader) => {
            const { at } = reader;
            return meaning.toValue(reader, form.read(reader), at);
          },
    write(writer, value) {
      const isSize = spec.name !== undefined && totals.sizes.has(spec.name);
      if (value === undefined && isSize && !form.variable && spec.equals === undefined) return blank(writer);
      const raw = meaning.toRaw(writer, value);
      const written = meaning.toValue(writer, raw, writer.at);
      form.put(writer, raw, writer.reserve(path, form.width));
      return written;
    },
  };
}

function floatCodec(
  single: boolean,
  little: boolean,
  swapped: boolean,
  spec: Spec<'number'>,
  path: string,
): Codec {
  const stored = (value?: number): number | undefined => (single && value ? Math.fround(value) : value);
  // A float32 cannot hold 0.1, so its limits are the nearest numbers that it can hold.
  const limits = spec.scale === undefined &&
    spec.offset === undefined && { min: stored(spec.min), max: stored(spec.max) };
  const meaning = converter({ ...spec, ...limits, missing: stored(spec.missing) }, path);
  const width = single ? 4 : 8;
  return {
    read(reader) {
      const at = reader.take(path, width);
      const bytes = swapped ? Buffer.from(reader.bytes.subarray(at, at + width)).swap16() : reader.bytes;
      const from = swapped ? 0 : at;
      let raw: number;
      if (single) raw = little ? bytes.readFloatLE(from) : bytes.readFloatBE(from);
      else raw = little ? bytes.readDoubleLE(from) : bytes.readDoubleBE(from);
      return meaning.plain ? raw : meaning.toValue(reader, raw, at);
    },
    write(writer, value) {
      const exact = Number(meaning.toRaw(writer, value));
      const raw = single ? Math.fround(exact) : exact;
      if (Number.isFinite(exact) && !Number.isFinite(raw))
        throw writer.invalid(path, `${exact} does not fit in a float32`);
      const written = meaning.toValue(writer, raw, writer.at);
      const at = writer.reserve(path, width);
      writer.bytes[`write${single ? 'Float' : 'Double'}${little ? 'LE' : 'BE'}`](raw, at);
      if (swapped) writer.bytes.subarray(at, at + width).swap16();
      return written;
    },
  };
}

export function toBit(writer: Writer, path: string, value: unknown): number {
  if (typeof value === 'boolean' || value === 0 || value === 1) return Number(value);
  throw writer.expected(path, 'true or false', value);
}

export function boolCodec(path: string): Codec {
  return {
    read: (reader) => reader.bytes[reader.take(path, 1)] !== 0,
    write(writer, value) {
      const bit = toBit(writer, path, value);
      const at = writer.reserve(path, 1);
      writer.bytes[at] = bit;
      return bit === 1;
    },
  };
}
