type Point = [number, number];
type Outbreak = { x: number; y: number; a: number; b: number; angle?: number };
type Zone = {
  points: Point[];
  name?: string;
  t?: number | string;
  blocked?: boolean;
  vaccinate?: number | string;
  density?: number | string;
  scale?: Record<string, number | string>;
};
type Shape = Outbreak | Zone;
/** These are the parts of solver/scenarios/plane/drawing.py that can be edited on the map. */
type Drawing = { outbreaks: Outbreak[]; zones: Zone[] };

/** layouts/map/place.py; the coast and the districts are SVG paths. */
type Town = { name: string; population: number; x: number; y: number; arrival: number | null };
type District = { name: string; density: number; path: string };
type Place = {
  name: string;
  isOnEarth: boolean;
  coast: string;
  districts: District[];
  towns: Town[];
};

/** layouts/map/figures.py */
type Cells = { west: number; south: number; dx: number; dy: number; columns: number; rows: number };
type PackedPictures = Cells & { peaks: number[]; shades: string; depth: string };
type PackedWake = { ages: number[]; cases: number[][] };
/** It holds the time, x and y of the start and of the landing, and 1 if that is on new land. */
type PackedJump = number[];
/** It has either `pictures` or a `wake`. */
type PackedPlane = {
  width: number;
  height: number;
  t: number[];
  highest: number;
  arrival: Cells & { step: number; never: number; steps: string };
  pictures?: PackedPictures;
  wake?: PackedWake;
  end: number;
  jumps: PackedJump[];
  place: Place;
  drawing: Fields;
  rates: Fields;
  contacts: string[];
  whyNoVaccine: string;
};
