export {
  checkReportFormat,
  describeSummary,
  formatReport,
  REPORT_FORMATS,
  reportLines,
} from '../workflows/report.js';

export type { ReportOptions } from '../workflows/options.js';
