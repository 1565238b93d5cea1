import { computed } from '@preact/signals';
import { readPalette } from '../../plot/pen.ts';
import { isDark } from '../../state/theme.ts';

/** Read again whenever the theme changes. */
export const palette = computed(() => (isDark.value, readPalette()));
