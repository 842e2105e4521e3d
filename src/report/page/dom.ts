type Child = Node | string;

/** The only way in which the page is built: a string becomes a text node, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<Omit<HTMLElementTagNameMap[Tag], 'innerHTML' | 'outerHTML'>> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const card = (id: string, title: string, ...children: Child[]): HTMLElement =>
  element('section', { id, className: 'card' }, element('h2', {}, title), ...children);

/** A button that reads as a link. */
export const link = (text: string, onclick: () => void): HTMLElement =>
  element('button', { className: 'link', title: text, onclick }, text);
