// What a process has used so far, as /proc shows it.
import { readdirSync, readFileSync } from 'node:fs';

const read = (pid: number, file: string) => readFileSync(`/proc/${pid}/${file}`, 'utf8');
const field = (text: string, name: string) => Number(new RegExp(`^${name}:\\s*(\\d+)`, 'm').exec(text)?.[1]);

export function usageOf(pid: number) {
  // In hundredths of a second. The fields are counted from behind the name, which may hold spaces.
  const [user, system] = read(pid, 'stat').split(') ').at(-1)!.split(' ').slice(11).map(Number);
  return {
    residentBytes: field(read(pid, 'status'), 'VmRSS') * 1024,
    /** Whole pages, as the kernel hands them to the disk. The file system's journal is not in it. */
    writtenBytes: field(read(pid, 'io'), 'write_bytes'),
    cpuMs: (user + system) * 10,
    descriptors: readdirSync(`/proc/${pid}/fd`).length,
  };
}
