// Declares what a page arrives with.

/** callbacks/pages.py */
type Opening = { layout: Json; graphs: WithheldGraph[]; start: ExplorerStart | null };

/** layouts/document.py */
type WithheldGraph = { box: string; graph: Json };

/** callbacks/explorer/arrival.py. The picture stands `share` of the way through the run. */
type ExplorerStart = {
  loaded: Loaded;
  checked: Checked;
  step: LessonStep | null;
  isPredicting: boolean;
  share: number;
  picture?: Picture;
  legends: Record<string, Figure>;
};

/** assets/js/page/listening.js */
type EarlyAct = { type: string; id: string; value: string };

declare var earlyActs: EarlyAct[];
/** Dash's scripts define it. */
declare var DashRenderer: new () => unknown;
