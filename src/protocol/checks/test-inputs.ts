/** Whether the designer meant the input for testing. Only advice rests on this, and no verdict. */
export const isNamedForTest = (input: string): boolean => /test|scan|^tm$/i.test(input);
