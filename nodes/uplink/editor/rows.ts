/**
 * Shows each `[data-when="a b+c"]` element of the open dialog only while the fact a holds, or both b and c.
 * `facts` is asked again whenever a field changes.
 */
export function showRowsWhen(field: string, facts: () => readonly unknown[]): void {
  const form = $(field).closest('form');
  const update = (): void => {
    const held = facts();
    form.find('[data-when]').each((_index, row) => {
      const cases = (row.getAttribute('data-when') ?? '').split(' ');
      $(row).toggle(cases.some((all) => all.split('+').every((fact) => held.includes(fact))));
    });
  };
  form.find('select, input[type=checkbox]').on('change', update);
  update();
}

/** The kind of the uplink that the open dialog of a node has chosen. */
export function chosenUplinkKind(): 'mqtt' | 'azure' {
  const uplink = RED.nodes.node(String($('#node-input-uplink').val())) as
    { kind?: string } | null | undefined;
  return uplink?.kind === 'azure' ? 'azure' : 'mqtt';
}
