/** The fenced blocks of a Markdown page, each with its language and the line on which it starts. */
export function codeBlocks(markdown) {
  const fences = markdown.matchAll(/^( *)```(\w*).*\r?\n([\s\S]*?)^ *```/gm);
  return Array.from(fences, ({ 1: indent, 2: language, 3: body, index }) => ({
    language,
    isScript: ['js', 'ts', 'javascript', 'typescript'].includes(language),
    line: markdown.slice(0, index).split('\n').length,
    code: body.replaceAll(new RegExp(`^${indent}`, 'gm'), ''),
  }));
}
