// Stands in for string-width in the bundled yargs. Our help is ASCII, and the real one spends
// tens of milliseconds on Unicode tables at every start.
export default (text) => text.length;
