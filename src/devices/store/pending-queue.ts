interface Link {
  readonly id: string;
  older: Link;
  newer: Link;
}

function ring(id: string): Link {
  const link = { id } as Link;
  link.older = link.newer = link;
  return link;
}

/** The order in which pending devices give way: unrecognised first, and of those the longest unheard. All O(1). */
export class PendingQueue {
  private readonly links = new Map<string, Link>();
  private readonly unrecognised = ring('');
  private readonly recognised = ring('');

  get size(): number {
    return this.links.size;
  }

  get hasUnrecognised(): boolean {
    return this.unrecognised.newer !== this.unrecognised;
  }

  /** The next to give way. */
  get first(): string | undefined {
    if (this.size === 0) return undefined;
    return (this.hasUnrecognised ? this.unrecognised : this.recognised).newer.id;
  }

  ids(): Iterable<string> {
    return this.links.keys();
  }

  /** Adds a device, or moves it to the back. */
  touch(id: string, isRecognised: boolean): void {
    let link = this.links.get(id);
    if (link) unlink(link);
    else this.links.set(id, (link = ring(id)));
    const head = isRecognised ? this.recognised : this.unrecognised;
    link.older = head.older;
    link.newer = head;
    head.older.newer = link;
    head.older = link;
  }

  delete(id: string): void {
    const link = this.links.get(id);
    if (link) unlink(link);
    this.links.delete(id);
  }
}

function unlink({ older, newer }: Link): void {
  older.newer = newer;
  newer.older = older;
}
