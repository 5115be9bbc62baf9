// Declares what the server sends, and the parts of Dash, React and Plotly that the scripts use.

type Fields = Record<string, string>;
// biome-ignore lint/suspicious/noExplicitAny: Plotly's own schema is far larger than these scripts
type Json = Record<string, any>;
type Figure = { data: Json[]; layout: Json };
type Download = { filename: string; type: string; content: string; base64?: boolean };

/** layouts/form/sliders.py */
type Slider = {
  value: number;
  low: number;
  high: number;
  steps: number;
  log: boolean;
  whole: boolean;
  follows: boolean;
  rest: string;
  /** A cut grows to the right, so its factor falls. */
  reversed?: boolean;
};
type Sliders = Record<string, Slider | null>;

/** layouts/form/percentages.py */
type Notation = "plain" | "share" | "cut";

/** layouts/form/description.py */
type Traits = Record<string, { text: string; slider: Slider }>;

/** callbacks/form/loading.py */
type Loaded = {
  fields: Fields;
  sliders: Sliders;
  before?: Fields;
  pinned?: Fields;
  view?: Fields;
  focus?: string;
  isNew?: boolean;
  isEdited?: boolean;
  /** The fields came with the page, and so have been checked. */
  isChecked?: boolean;
  writtenName?: string;
};

/** callbacks/form/checking.py */
type Checked = {
  fields: Fields;
  sliders: Sliders;
  errors: Fields;
  texts: Fields;
  isAltered: boolean;
  preset?: string;
  traits?: Traits | null;
};

/** callbacks/analysis/tipping.py */
type Marks = Record<string, { field: string; values: number[]; fields: Fields; free: string[] }>;

/** layouts/figures/frames.py */
type Packed = {
  t: number[];
  names: string[];
  points: number;
  inner: [number, number];
  fronts: number;
  origin: number;
  positionStep: number;
  densitySteps: number[][];
  levels: string;
};

/** layouts/explorer/animation.py */
type Picture = Staging & {
  fields: Fields;
  isWhole: boolean;
  /** It is not whole, but has a few frames of the whole run; see callbacks/explorer/arrival.py. */
  canPlay?: boolean;
  profiles: Figure;
  heatmaps: Record<string, Figure>;
  frames: Packed[];
  plane?: PackedPlane;
  duration: number;
  axisEnd: number;
  span: [number, number];
  ownAxisEnds: Record<string, number>;
  risk: (number | null)[] | null;
  periods: { start: number; critical_size: number | null }[];
  interventions: { t: number; name: string }[];
  dates: { seconds: number[]; hasHours: boolean } | null;
  units: { time: string; distance: string };
  hasFront: boolean;
  hasMap: boolean;
  mapShape: "strip" | "disc" | "ball";
  ending: string;
  headline: string;
  frontSpeed?: string;
};

/** layouts/lessons/card.py */
type LessonStep = {
  chart: string;
  replacement: { id: string; limit: number | null; heading: unknown; usualHeading: unknown } | null;
  tab: string;
  controls: Record<string, Slider>;
  isForBeginners: boolean;
  isTask: boolean;
  hasBefore: boolean;
  moves: Fields;
};

/** callbacks/lessons/steps.py */
type Marked = { view: Fields; words: string; isDone: boolean; changes?: Fields };

/** layouts/analysis/side_by_side.py */
type Side = { picture: Picture; counts: [string, number[]][]; isPeople: boolean };
type Video = { sides: Side[]; names: string[]; stem: string };

declare var dash_clientside: {
  set_props(id: string | object, props: object): void;
  no_update: object;
  callback_context: {
    triggered_id: string & Json;
    triggered: { prop_id: string; value: unknown }[];
    outputs_list: { id: Json }[];
  };
  epifront?: object;
};

declare var dash_component_api: { getLayout(id: string | object): Json | undefined };
declare var dash_html_components: Record<string, object>;
declare var React: {
  createElement(type: string | object, props: object, ...children: unknown[]): object;
};

declare var Plotly: {
  react(graph: Element, data: Json[], layout: Json): Promise<unknown>;
  toImage(figure: Figure, options: object): Promise<string>;
};
