interface SwitchProps<Name> {
  names: readonly Name[];
  chosen: Name;
  onChoose: (name: Name) => void;
}

export function Switch<Name extends string>({ names, chosen, onChoose }: SwitchProps<Name>) {
  return (
    <div class="switch">
      {names.map((name) => (
        <button type="button" key={name} aria-pressed={name === chosen} onClick={() => onChoose(name)}>
          {name}
        </button>
      ))}
    </div>
  );
}
