/** Outside text made fit for a log line or an error: quoted, on one line, without control codes, and short. */
export function quote(text: string, maxLength = 80): string {
  const short = text.length > maxLength ? `${text.slice(0, maxLength)}…` : text;
  return singleLine(JSON.stringify(short));
}

/** Replaces whatever could start a new log line, steer a terminal or reverse the text around it. */
export function singleLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]+/gu, ' ');
}
