interface SliderProps {
  label: string;
  stops: readonly number[];
  value: number;
  wordsFor: (value: number) => string;
  onInput: (value: number) => void;
}

export function Slider({ label, stops, value, wordsFor, onInput }: SliderProps) {
  const stop = stops.findIndex((other) => other >= value);
  return (
    <label class="slider">
      {label}
      <b aria-hidden="true">{wordsFor(value)}</b>
      <input
        type="range"
        max={stops.length - 1}
        value={stop}
        aria-valuetext={wordsFor(value)}
        style={{ '--share': stop / (stops.length - 1) }}
        onInput={({ currentTarget }) => onInput(stops[currentTarget.valueAsNumber])}
      />
    </label>
  );
}
