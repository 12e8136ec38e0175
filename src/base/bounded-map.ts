/** A map that makes room by dropping the entry that was set longest ago. */
export class BoundedMap<K, V> extends Map<K, V> {
  // A fresh iterator would walk past every deleted slot again, which makes a flood quadratic.
  private oldest: Iterator<[K, V]> | undefined;

  constructor(
    private readonly capacity: number,
    private readonly onDrop?: (key: K, value: V) => void,
  ) {
    super();
  }

  override set(key: K, value: V): this {
    // A parked iterator keeps each outgrown table alive, so it is held only from one drop to the next.
    if (this.delete(key) || this.size < this.capacity) this.oldest = undefined;
    else this.dropOldest();
    return super.set(key, value);
  }

  private dropOldest(): void {
    this.oldest ??= this.entries();
    const next = this.oldest.next();
    if (next.done) return;
    const [key, value] = next.value;
    this.delete(key);
    this.onDrop?.(key, value);
  }
}
