import { render } from 'preact';

render(<a href="docs">The echofix API</a>, document.body);
