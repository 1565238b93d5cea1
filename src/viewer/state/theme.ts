import { effect, signal } from '@preact/signals';
import { inStorage } from '../client/http.ts';

const THEME_ITEM = 'echofix.theme';
const system = matchMedia('(prefers-color-scheme: dark)');

/** The system's choice, until the user makes one. */
function isDarkWanted(): boolean {
  const chosen = inStorage(() => localStorage.getItem(THEME_ITEM));
  return chosen ? chosen === 'dark' : system.matches;
}

export const isDark = signal(isDarkWanted());

system.addEventListener('change', () => (isDark.value = isDarkWanted()));
effect(() => void (document.documentElement.dataset.theme = isDark.value ? 'dark' : 'light'));

export function toggleTheme(): void {
  isDark.value = !isDark.value;
  inStorage(() => localStorage.setItem(THEME_ITEM, isDark.value ? 'dark' : 'light'));
}
