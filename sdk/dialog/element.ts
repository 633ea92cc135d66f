type Child = Node | string | false | undefined;

/** Children that are strings stay text, so nothing that a dapp or a relayer says can become markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children.filter((child) => child !== false && child !== undefined));
  return made;
}

export function button(label: string, onPress: () => void, attributes: Record<string, string> = {}): HTMLElement {
  const made = element("button", { type: "button", part: "button", ...attributes }, label);
  made.addEventListener("click", onPress);
  return made;
}
