import { acceptCompletion, autocompletion } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap, isolateHistory } from '@codemirror/commands';
import { SQLDialect } from '@codemirror/lang-sql';
import { bracketMatching, syntaxHighlighting } from '@codemirror/language';
import { setDiagnostics } from '@codemirror/lint';
import type { Extension } from '@codemirror/state';
import { EditorView, keymap, lineNumbers, placeholder, tooltips } from '@codemirror/view';
import { classHighlighter } from '@lezer/highlight';
import { useEffect, useRef, type ReactElement } from 'react';
import { runByHand } from '../state/run.ts';
import { getState, setState, watch, type State } from '../state/store.ts';
import { complete, KEYWORDS } from './completion.ts';

const dialect = SQLDialect.define({
  keywords: KEYWORDS.join(' '),
  types: 'bigint boolean double int string',
  identifierQuotes: '`',
  doubleQuotedStrings: true,
  backslashEscapes: true,
});

const EXTENSIONS: Extension = [
  lineNumbers(),
  history(),
  bracketMatching(),
  dialect.language,
  syntaxHighlighting(classHighlighter),
  autocompletion({ override: [complete], icons: false }),
  tooltips({ parent: document.body }),
  placeholder("SELECT * FROM read_raster('image.tif')"),
  keymap.of([
    { key: 'Mod-Enter', run: () => (runByHand(), true) },
    { key: 'Tab', run: acceptCompletion },
    ...defaultKeymap,
    ...historyKeymap,
  ]),
  EditorView.lineWrapping,
  EditorView.contentAttributes.of({ 'aria-label': 'Query' }),
  EditorView.updateListener.of(({ docChanged, state }) => docChanged && setState({ script: state.doc.toString() })),
];

function showScript(view: EditorView, { script }: State): void {
  // The editor spells every line break as \n.
  if (view.state.toText(script).eq(view.state.doc)) return;
  const changes = view.state.changes({ from: 0, to: view.state.doc.length, insert: script });
  view.dispatch({
    changes,
    annotations: isolateHistory.of('full'),
    effects: EditorView.scrollIntoView(changes.newLength),
  });
}

function showProblem(view: EditorView, { problem, ranScript }: State): void {
  const { length } = view.state.doc;
  if (!problem?.range || ranScript !== view.state.doc.toString()) return view.dispatch(setDiagnostics(view.state, []));
  const [from, to] = [Math.min(problem.range.from, length), Math.min(problem.range.to, length)];
  view.dispatch(setDiagnostics(view.state, [{ from, to, severity: 'error', message: problem.message }]), {
    effects: EditorView.scrollIntoView(from),
  });
}

export function Editor(): ReactElement {
  const parent = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const view = new EditorView({ doc: getState().script, extensions: EXTENSIONS, parent: parent.current! });
    const stops = [
      watch(
        ({ script }) => [script],
        (state) => showScript(view, state),
      ),
      watch(
        ({ problem }) => [problem],
        (state) => showProblem(view, state),
      ),
    ];
    return () => {
      for (const stop of stops) stop();
      view.destroy();
    };
  }, []);
  return <div ref={parent} className="editor" />;
}
