/** Of a site or a gateway. It stands in topics and client ids as it is. */
export const NAME = /^[A-Za-z0-9][\w.-]{0,63}$/;
export const NAME_RULE =
  'must be up to 64 letters, digits, dots, dashes or underscores, and start with a message or digit';
