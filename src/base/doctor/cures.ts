// Commands for a user to paste. test/install runs them under npm 10, 11 and 12.

export function shellWord(text: string): string {
  return /^[\w@./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** Where npm must run: the folder that the pack is installed in, or its checkout. */
function installFolder(): string {
  return shellWord(__dirname.replace(/[\\/](node_modules|(dist[\\/])?src[\\/]base)[\\/].*$/, ''));
}

/** Brings the optional packages that were left out, or that npm removed when they did not compile. */
export function installCommand(): string {
  return `cd ${installFolder()} && npm install --include=optional --ignore-scripts`;
}

/**
 * Installs and compiles a package. Unless its script is allowed, npm 12 skips that and reports success. The approval
 * is written as a field, as npm 10 and most of 11 have no command for it, and so also outlasts an update of npm.
 */
export function compileCommand(name: string): string {
  return [
    'sudo apt install build-essential python3',
    installCommand(),
    `npm pkg set allowScripts.${name}=true --json`,
    `npm rebuild ${name} --ignore-scripts=false`,
  ].join(' && ');
}
