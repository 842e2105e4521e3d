// Holds the built type declarations against the reports in test/api. With --update, rewrites them.
import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const ENTRY_POINTS = {
  faultproof: 'src/index.d.ts',
  encodings: 'src/api/encodings.d.ts',
  testing: 'src/testing/index.d.ts',
};
const SILENT = { default: { logLevel: 'none' } };

function isAsReported(name, declarations) {
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: resolve('dist/types', declarations),
      compiler: { tsconfigFilePath: resolve('tsconfig.json') },
      newlineKind: 'lf',
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: resolve('test/api'),
        reportTempFolder: tmpdir(),
        // A type that an export mentions is a promise too, whether or not it has a public name.
        includeForgottenExports: true,
      },
      messages: { extractorMessageReporting: SILENT, tsdocMessageReporting: SILENT },
    },
  });
  return Extractor.invoke(config, { localBuild: process.argv.includes('--update') }).succeeded;
}

const changed = Object.entries(ENTRY_POINTS).filter((entry) => !isAsReported(...entry));
if (changed.length > 0) {
  console.error('The public API has changed. If that is meant, run `npm run api -- --update`.');
  process.exit(1);
}
