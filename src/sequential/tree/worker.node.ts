import { workerData } from 'node:worker_threads';
import { Deadline } from '../../support/deadline.js';
import { WorkerPort } from '../../support/worker-thread.node.js';
import { Campaign } from './campaign.js';
import type { CampaignBriefing, CampaignReply } from './decide.js';

const { job, seconds } = workerData as CampaignBriefing;
const port = new WorkerPort<never, CampaignReply>();
// It has no requests, but must hear an abort.
port.serve(() => {});
const campaign = new Campaign(job, new Deadline(port.signal, seconds));
port.reply({ decisions: await campaign.run((shown, proved) => port.reply({ shown, proved })) });
