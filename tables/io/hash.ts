/** The 32-bit FNV-1a of the text's UTF-16 units. `earlier` continues the hash of the text before it. */
export function fnv1a(text: string, earlier = 0x811c9dc5): number {
  let hash = earlier;
  for (let k = 0; k < text.length; k++) hash = Math.imul(hash ^ text.charCodeAt(k), 0x01000193);
  return hash;
}
