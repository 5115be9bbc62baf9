type Point = [number, number];
type Outbreak = { x: number; y: number; a: number; b: number; angle?: number };
type Zone = {
  points: Point[];
  name?: string;
  t?: number | string;
  blocked?: boolean;
  vaccinate?: number | string;
  scale?: Record<string, number | string>;
};
type Shape = Outbreak | Zone;
/** solver/scenarios/plane/drawing.py */
type Drawing = { outbreaks: Outbreak[]; zones: Zone[]; outline: Point[][] };

/** layouts/map/figures.py */
type PackedPlane = {
  width: number;
  height: number;
  columns: number;
  rows: number;
  t: number[];
  peaks: number[];
  highest: number;
  shades: string;
  depth: string;
  depthSteps: number;
  drawing: Fields;
  rates: Fields;
  contacts: string[];
  whyNoVaccine: string;
};
