/**
 * Whether the whole text fits a pattern in which `*` stands for any text and `anyOne`, if given, for one character.
 * Not a regular expression, with which a stranger's name could stall the event loop.
 */
export function fitsWildcard(pattern: string, text: string, anyOne?: '?'): boolean {
  let [inPattern, inText, afterStar, starEnd] = [0, 0, -1, 0];
  while (inText < text.length) {
    const wanted = pattern.charAt(inPattern);
    if (wanted === '*') {
      afterStar = ++inPattern;
      starEnd = inText;
    } else if (wanted === anyOne || wanted === text[inText]) {
      inPattern += 1;
      inText += 1;
    } else if (afterStar >= 0) {
      inPattern = afterStar;
      inText = ++starEnd;
    } else return false;
  }
  return /^\**$/.test(pattern.slice(inPattern));
}
