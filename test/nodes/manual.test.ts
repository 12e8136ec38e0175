import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';

const docs = readdirSync('docs', { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

const proseOf = (page: string) => readFileSync(page, 'utf8').replace(/^```[^]*?^```/gm, '');

/** As GitHub makes them. */
const anchorsOf = (page: string) =>
  [...proseOf(page).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading!
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );

const linksOf = (page: string) =>
  [...proseOf(page).matchAll(/\]\(([^)\s]+)\)/g)]
    .map(([, link]) => link!)
    .filter((link) => !/^\w+:/.test(link));

function resolves(page: string, link: string) {
  const [path, anchor] = link.split('#');
  const target = path ? join(dirname(page), path) : page;
  return existsSync(target) && (anchor === undefined || anchorsOf(target).includes(anchor));
}

it.each(['README.md', 'CONTRIBUTING.md', ...docs])('has no broken link or anchor in %s', (page) => {
  expect(linksOf(page).filter((link) => !resolves(page, link))).toEqual([]);
});

const isInternal = (page: string) => page.startsWith('docs/internals/');

it("lists every user's page in the README", () => {
  expect(linksOf('README.md')).toEqual(expect.arrayContaining(docs.filter((page) => !isInternal(page))));
});

it('lists every page on the internals in CONTRIBUTING.md', () => {
  expect(linksOf('CONTRIBUTING.md')).toEqual(expect.arrayContaining(docs.filter(isInternal)));
});
