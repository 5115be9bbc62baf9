// Declares what the picture of the crowd is made from, and what it is made of.

/** layouts/explorer/crowd.py. With no space, it has only `groups` and `totals`. */
type Crowd = {
  groups: CrowdGroup[];
  totals: Record<string, number[]>;
  fullest: number;
  mostIll: number;
  mostVaccinated: [number, number][];
};
type CrowdGroup = {
  name: string;
  /** These compartments are the same stage, in different groups of hosts. */
  members: string[];
  label: string;
  shade: string;
  part: "past" | "ill" | "healthy";
};

/** layouts/explorer/animation.py adds these to a `Picture`. */
type Staging = {
  usualView: "map" | "profile" | "curve" | "plane";
  casesInAll: string;
  /** A drawn map has none. */
  crowd: Crowd;
  /** Only a picture with `frames` has this. */
  mainCase: string;
  /** Only a picture with no space has these two. */
  running?: { ill: number[]; cases: number[] };
  isPeople?: boolean;
};

/** These are in pixels. `type` is the size of the type. */
type Box = { width: number; height: number; type: number };

/** A sketch names its colours as theme.css does. */
type Sketch = Box & {
  /** The glow of cases runs from `from` to `to`, along x or else outwards from the `centre`. */
  glow?: { path: string; from: number; to: number; centre?: number[]; levels: number[] };
  /** Each dot is three numbers: x, y and its radius. */
  dots: { colour: string; opacity: number; places: number[] }[];
  lines: { path: string; colour: string; width: number; dash?: number[] }[];
  labels: SketchLabel[];
};
/** `x` is where its `side` is: 0 for the left, 0.5 for the middle and 1 for the right. */
type SketchLabel = {
  text: string;
  x: number;
  y: number;
  side: number;
  dot?: string;
  scale?: number;
  /** It has no box behind it. */
  isPlain?: boolean;
};
