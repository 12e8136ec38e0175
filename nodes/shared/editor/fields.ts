type Validator = (value: unknown, options?: { label?: string }) => boolean;

const isBlank = (value: unknown): boolean => value === undefined || value === null || value === '';

/** Blank means the default, and Node-RED fills in `${NAME}` from the environment at deploy. */
function isLeftToRuntime(value: unknown): boolean {
  return isBlank(value) || /^\$\{.+\}$/.test(textOf(value));
}

function textOf(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}

/** A validator's answer. The editor shows the text of one that has two parameters; its typings lack that. */
export function refuse(complaint: string, options?: { label?: string }): boolean {
  return `${options?.label ?? 'This setting'}: ${complaint}` as unknown as boolean;
}

/** Turns a check that returns a complaint, or nothing, into a validator whose complaint the editor shows. */
export function validator(complain: (text: string) => string | undefined): Validator {
  return (value, options) => {
    const complaint = isLeftToRuntime(value) ? undefined : complain(textOf(value));
    return complaint === undefined || refuse(complaint, options);
  };
}

/** For a setting that has no default. */
export const filledIn: Validator = (value, options) =>
  !isBlank(value) || refuse('must be filled in', options);

export function numberBetween(min: number, max: number): Validator {
  return validator((text) =>
    Number(text) >= min && Number(text) <= max ? undefined : `must be a number from ${min} to ${max}`,
  );
}

export function integerBetween(min: number, max: number): Validator {
  return validator((text) =>
    Number.isInteger(Number(text)) && Number(text) >= min && Number(text) <= max
      ? undefined
      : `must be a whole number from ${min} to ${max}`,
  );
}

/** Shows each `[data-for="a b"]` element of the open dialog only while the select holds one of those values. */
export function showRowsFor(select: string, attribute = 'data-for'): void {
  const field = $(select);
  const update = (): void => {
    field
      .closest('form')
      .find(`[${attribute}]`)
      .each((_index, row) => {
        $(row).toggle((row.getAttribute(attribute) ?? '').split(' ').includes(String(field.val())));
      });
  };
  field.on('change', update);
  update();
}
