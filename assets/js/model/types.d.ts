/** This is a `[model]` table, which may be faulty. */
type ModelTable = Json & { compartments: Record<string, Json>; flows: Json[]; let?: Json };

type Draft = {
  table?: ModelTable | null;
  text: string;
  /** The text was typed in last, so the table follows it. */
  isText: boolean;
  isEdited: boolean;
  /** The user has said that these names are no typos. */
  new: string[];
  values: Fields;
};

/** This comes from callbacks/model/drafts.py. */
type Fault = { where: string; text: string; name?: string; meant?: string };

/** This comes from callbacks/model/editor.py. */
type Drafted = {
  revision: number;
  table: ModelTable | null;
  text: string | null;
  faults: Fault[];
  fields: Fields | null;
  loss: string;
  /** The draft uses these parameters and does not declare them. */
  added: string[];
  values: Fields;
  diagram: string | null;
  equations: string | null;
};

/** This comes from callbacks/model/equations.py. */
type ModelPictures = {
  diagram: string;
  equations: string;
  /** This holds each flow in each frame, as a share of the largest. */
  shares: number[][] | null;
  outcome: string;
  lacksPeriod: boolean;
};
