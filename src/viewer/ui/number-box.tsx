import { useLayoutEffect, useRef } from 'preact/hooks';

interface NumberBoxProps {
  label: string;
  value: number | undefined;
  placeholder?: string;
  /** With nothing, if the box was emptied. */
  onChange: (value: number | undefined) => void;
}

/** Written to only when `value` changes, so that a solve arriving does not wipe what is being typed. */
export function NumberBox({ label, value, placeholder, onChange }: NumberBoxProps) {
  const box = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => {
    if (box.current) box.current.value = typeof value === 'number' ? String(value) : '';
  }, [value]);
  return (
    <label class="stacked">
      {label}
      <input
        ref={box}
        type="number"
        step="any"
        placeholder={placeholder}
        onChange={({ currentTarget }) =>
          onChange(currentTarget.value === '' ? undefined : currentTarget.valueAsNumber)
        }
      />
    </label>
  );
}
