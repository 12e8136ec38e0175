// ESLint rules against import cycles. The usual plugins pass over imports of types, and know nothing of folders.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import ts from 'typescript';

const SOURCE = /\.tsx?$/;
const parsed = new Map();

function resolveImport(importer, specifier) {
  if (!specifier.startsWith('.')) return undefined;
  const path = resolve(dirname(importer), specifier);
  return ['.ts', '.tsx', '/index.ts'].map((ending) => path + ending).find((file) => existsSync(file));
}

/** The files that `file` imports. An editor keeps this module loaded, so a changed file is read again. */
function importsOf(file) {
  const { mtimeMs } = statSync(file);
  if (parsed.get(file)?.mtimeMs !== mtimeMs) {
    const { importedFiles } = ts.preProcessFile(readFileSync(file, 'utf8'));
    parsed.set(file, {
      mtimeMs,
      files: importedFiles.flatMap(({ fileName }) => resolveImport(file, fileName) ?? []),
    });
  }
  return parsed.get(file).files;
}

const foldersImportedBy = (folder) =>
  readdirSync(folder)
    .filter((name) => SOURCE.test(name))
    .flatMap((name) => importsOf(join(folder, name)).map(dirname));

/** The shortest way from `start` to `goal`, or `undefined`. `seen` holds what is known to lead nowhere. */
function findPath(start, goal, next, seen) {
  const paths = seen.has(start) ? [] : [[start]];
  for (const path of paths) {
    if (path.at(-1) === goal) return path;
    for (const step of next(path.at(-1))) {
      if (!seen.has(step)) paths.push([...path, step]);
      seen.add(step);
    }
  }
  return undefined;
}

/** A rule for the units that `unitOf` puts files into. `next` gives the units that one imports. */
const ruleFor = (unitOf, next) => ({
  meta: {
    type: 'problem',
    messages: {
      cycle: 'Import cycle: {{path}}. Move what both sides need into a file or folder below them.',
    },
  },
  create(context) {
    const here = unitOf(context.filename);
    const seen = new Set();
    const check = ({ source }) => {
      const target = typeof source?.value === 'string' && resolveImport(context.filename, source.value);
      const path = target && unitOf(target) !== here && findPath(unitOf(target), here, next, seen);
      if (!path) return;
      seen.clear();
      const names = [here, ...path].map((unit) => relative(context.cwd, unit));
      context.report({ node: source, messageId: 'cycle', data: { path: names.join(' → ') } });
    };
    return { 'ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration': check };
  },
});

export default {
  rules: { files: ruleFor((file) => file, importsOf), folders: ruleFor(dirname, foldersImportedBy) },
};
