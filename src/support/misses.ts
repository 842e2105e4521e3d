/** How far a missed fault got in a run over time, with the titles. Each asks for another remedy. */
export const MISSES = {
  'never-excited': 'never excited',
  'never-stored': 'excited, never stored',
  'never-seen': 'stored, never seen',
} as const;

export type Miss = keyof typeof MISSES;

export const MISS_NAMES = Object.keys(MISSES) as readonly Miss[];
