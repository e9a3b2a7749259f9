/** Reads a model from YAML or JSON text. Kept apart from model.ts so that the controller loads no YAML. */
import { LineCounter, parseDocument } from 'yaml';
import { readLimited } from '../io/files.js';
import { InputError, within } from '../io/input-error.js';
import { LIMITS } from '../io/limits.js';
import { decodeText, type TextOptions } from '../io/text.js';
import { isTableFile } from '../table/table-file.js';
import { ModelError } from './model.js';
import type { Model } from './model-schema.js';
import { resolveModel } from './written.js';
import { offsetOf, plainData } from './yaml-data.js';

/** Reads a model from YAML or JSON text. Throws an InputError that names the line. */
export function parseModel(source: string): Model {
  // Text pasted from a web page or a word processor is spaced with no-break spaces.
  const text = source.replace(/\r\n?/g, '\n').replace(/(?<=^|[:,-])[ \u00a0]+/gm, (gap) => ' '.repeat(gap.length));
  const lines = new LineCounter();
  const document = parseDocument(text, { lineCounter: lines, prettyErrors: false, uniqueKeys: false });
  const [error] = document.errors;
  if (error) {
    const problem = error.code === 'MULTIPLE_DOCS' ? 'a second document starts here' : error.message.split('\n')[0];
    const { line, col } = lines.linePos(error.pos[0]);
    throw new InputError(`line ${line}, column ${col}: not a YAML or JSON model: ${problem.slice(0, 200)}.`);
  }
  if (document.contents === null)
    throw new InputError('the file is empty. A model needs at least modules and classes.');
  try {
    return resolveModel(plainData(document, text));
  } catch (problem) {
    const offset = problem instanceof ModelError ? offsetOf(document, problem.path) : undefined;
    if (offset === undefined) throw problem;
    throw new InputError(`line ${lines.linePos(offset).line}: ${(problem as ModelError).message}`);
  }
}

/** Reads a model file, in any common encoding. */
export function readModel(path: string, options: TextOptions = {}): Model {
  const bytes = readLimited(path, LIMITS.modelBytes, 'a model');
  return within(path, () => {
    if (isTableFile(bytes)) throw new InputError('this is a table, and a model is needed. Give the YAML or JSON file.');
    return parseModel(decodeText(bytes, { ...options, warn: (message) => options.warn?.(`${path}: ${message}`) }));
  });
}
