// Declares the run that plays with its cases as dots.

/** callbacks/chance/run.py */
type Recording = { fields: Fields; run?: PackedRun; refusal?: string };

/** layouts/chance/recording.py. A list of numbers has one for each frame. */
type PackedRun = {
  number: number;
  shape: "town" | "disc" | "strip" | "map";
  /** This is the time from one frame to the next. */
  step: number;
  unit: string;
  size: number;
  fronts: number[][];
  periods: Picture["periods"];
  cases: number[];
  infections: number[];
  /** This and `windows` stop when the dots do. */
  perDot: number[];
  /** Each is the west, east, south and north of what is in view. */
  windows: number[][];
  ending: string;
  /** This is the time of the last dots in words, if the run goes on without them. */
  stopsAt: string;
  kinds: { label: string; shade: string; isIll: boolean; pushes: boolean }[];
  tracks: { starts: string; lengths: string; kinds: string; levels: string; units: number[] };
  land: RunLand | null;
};

/** layouts/chance/land.py */
type RunLand = {
  width: number;
  height: number;
  coast: Point[][];
  zones: Zone[];
  corner: Point;
  cell: Point;
  columns: number;
  /** For each cell, row by row from the south, this is the frame in which the front takes it. */
  joined: string;
};

/** `x` and `y` are the pixels of the origin, and `scale` the pixels to a unit of distance. */
type Camera = Box & { x: number; y: number; scale: number };
